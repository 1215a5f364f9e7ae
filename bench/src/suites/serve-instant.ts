import { equal } from "node:assert/strict";
import { Connection, Keypair, SystemProgram, sendAndConfirmTransaction, Transaction } from "@solana/web3.js";
import { Runtime } from "#pack";
import { withServer } from "../pack-process.js";
import { Ledgers } from "../runtime/processes.js";
import { figure, type Row, type Suite } from "../suite.js";

/** More than the 150 slots that a blockhash usually lasts, since web3.js signs them all with one. */
const [WARM_UP, TIMED] = [50, 200];
const LAMPORTS = 1_000_000;

interface Reconnecting {
  setAutoReconnect(isOn: boolean): void;
}

async function sendAndConfirm(name: string, rpc: string): Promise<Row[]> {
  const connection = new Connection(rpc);
  const [payer, toPubkey] = [Keypair.generate(), Keypair.generate().publicKey];
  await connection.confirmTransaction(await connection.requestAirdrop(payer.publicKey, 1e12));
  const times: number[] = [];
  let sent = 0;
  for (let index = 0; index < WARM_UP + TIMED; index++) {
    const lamports = LAMPORTS + index;
    const transfer = new Transaction().add(
      SystemProgram.transfer({ fromPubkey: payer.publicKey, toPubkey, lamports }),
    );
    const start = performance.now();
    await sendAndConfirmTransaction(connection, transfer, [payer]);
    if (index >= WARM_UP) times.push(performance.now() - start);
    sent += lamports;
  }
  equal(await connection.getBalance(toPubkey), sent);
  // It would reconnect for ever to a server that has been killed.
  (connection as unknown as { _rpcWebSocket: Reconnecting })._rpcWebSocket.setAutoReconnect(false);
  times.sort((a, b) => a - b);
  return [
    figure(`${name}, median`, "ms", times[TIMED / 2], { target: { atMost: 20 } }),
    figure(`${name}, 99th percentile`, "ms", times[Math.floor(0.99 * TIMED)]),
  ];
}

async function embedded(): Promise<Row[]> {
  const runtime = await Runtime.start();
  return sendAndConfirm("Runtime.listen", (await runtime.listen()).rpc).finally(() => runtime.close());
}

export const suite: Suite = {
  name: "serve-instant",
  timed:
    "web3.js's sendAndConfirmTransaction with its defaults, one transfer at a time: signing, preflight and all",
  run: () =>
    Ledgers.use(async (ledgers) => {
      const served = (name: string, ...words: string[]): Promise<Row[]> =>
        withServer(["--instant", ...words], ({ rpc }) => sendAndConfirm(name, rpc));
      return [
        ...(await served("--instant")),
        ...(await served("--instant --out", "--out", ledgers.write("chain.jsonl", ""))),
        ...(await embedded()),
      ];
    }),
};
