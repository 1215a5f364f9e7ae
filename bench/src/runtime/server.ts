import { equal } from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { TpuClient } from "#tpu";
import type { Leader } from "../pack-process.js";
import { callServer, withServer } from "../pack-process.js";

const POLL_MS = 5;
const PATIENCE_MS = 120_000;

/** `pack serve`, and a client that sends to it. */
export class Server {
  private sent = 0;

  private constructor(
    private readonly rpc: string,
    readonly metric: Leader["metric"],
    private readonly client: TpuClient,
  ) {}

  static use<T>(words: string[], work: (server: Server) => Promise<T>): Promise<T> {
    return withServer(words, ({ rpc, tpu, metric }) => {
      const client = new TpuClient({ leaders: [tpu] });
      return work(new Server(rpc, metric, client)).finally(() => client.abort());
    });
  }

  /** Sends transactions over QUIC, and gives how many a second were included. */
  async rate(transactions: Uint8Array[]): Promise<number> {
    const start = performance.now();
    this.sent += transactions.length;
    await this.client.send(transactions);
    for (let included = 0; included < this.sent; await sleep(POLL_MS)) {
      if (performance.now() - start > PATIENCE_MS) throw new Error(`only ${included} of ${this.sent} landed`);
      included = await callServer<number>(this.rpc, "getTransactionCount", { commitment: "processed" });
    }
    const seconds = (performance.now() - start) / 1000;
    equal(await this.metric("ringpack_transactions_failed_total"), 0);
    return transactions.length / seconds;
  }
}
