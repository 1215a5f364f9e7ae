import type { Account, ChainParameters } from "#bindings";
import { type Batches, InputError, type InputRecord } from "#ledger";
import { RpcClient } from "#tpu";
import { type CloneLists, hasClones } from "./clone-lists.js";
import { fetchClones } from "./clones.js";
import { ClusterAccounts } from "./cluster-accounts.js";
import { ClusterFork } from "./cluster-fork.js";
import { type ClusterStart, readClusterStart } from "./cluster-start.js";

export interface ClusterOptions extends CloneLists {
  /** An RPC address, or a moniker of the Solana CLI. */
  url: string;
  /** Fetch any other account when it is first used. */
  fork?: boolean;
}

type GivenStart = ChainParameters & { slot?: number; blockhashes?: readonly string[] };

/** A cluster from which a chain takes its start and its accounts. Only reads are sent to it. */
export class ClusterSource {
  readonly fork: ClusterFork | undefined;
  private readonly accounts: ClusterAccounts;
  private readonly closing = new AbortController();

  /** Sends nothing yet, so that a chain can be resumed while the cluster is out of reach. */
  constructor(private readonly options: ClusterOptions) {
    this.accounts = new ClusterAccounts(new RpcClient(options.url, { signal: this.closing.signal }));
    this.fork = options.fork ? new ClusterFork(this.accounts) : undefined;
  }

  get hasClones(): boolean {
    return hasClones(this.options);
  }

  /**
   * The accounts to clone, and `given` moved to the cluster's slot, unless it is later. It also gets the cluster's
   * recent blockhashes, and its time, rent and epoch length unless it has its own.
   */
  async start<Given extends GivenStart>(
    given: Given,
  ): Promise<{ start: Given & ClusterStart; clones: [string, Account][] }> {
    const cluster = await readClusterStart(this.accounts);
    const start = {
      ...given,
      slot: Math.max(given.slot ?? 0, cluster.slot),
      blockhashes: [...(given.blockhashes ?? []), ...cluster.blockhashes],
      unixTime: given.unixTime ?? cluster.unixTime,
      lamportsPerByte: given.lamportsPerByte ?? cluster.lamportsPerByte,
      slotsPerEpoch: given.slotsPerEpoch ?? cluster.slotsPerEpoch,
    };
    return { start, clones: await fetchClones(this.accounts, this.options, start.slot) };
  }

  /** An input that starts from the cluster. Its own accounts replace the clones, and its slots keep their distances. */
  async *startInput(input: Batches): Batches {
    let shift = 0;
    for await (const batch of input) {
      const [first] = batch;
      if (first.kind === "recorded") {
        throw new InputError(
          "saved RPC replies are only simulated, so --url has no use; `pack fetch` saves blocks that execute",
          { file: first.file, line: 0 },
        );
      }
      if (first.kind !== "header") {
        yield batch.map((record) =>
          record.kind === "slot" ? { ...record, slot: record.slot + shift } : record,
        );
        continue;
      }
      const { start, clones } = await this.start(first);
      shift = start.slot - first.slot;
      const { file } = first;
      const accounts = clones.map(
        ([address, account]): InputRecord => ({ kind: "account", file, line: 0, address, account }),
      );
      yield [start, ...accounts, ...batch.slice(1)];
    }
  }

  /** Ends the calls that are still running. */
  close(): void {
    this.closing.abort(new Error("the chain has closed"));
  }
}
