import type { Warn } from "#ledger";
import type { ClusterInfo } from "#rpc";
import { ClusterFeed, ClusterTable, type ContactInfoInput } from "#tpu";
import { VERSION } from "../version.js";
import { FAUCET_ADDRESS } from "./faucet.js";
import { STAKE_ACCOUNT, VOTE_ACCOUNT } from "./validator-accounts.js";

const SLOTS_PER_TURN = 4;

/** This node, the nodes that it knows of, and the leader schedule. */
export class Cluster implements ClusterInfo {
  readonly version = VERSION;
  readonly voteAccount = VOTE_ACCOUNT;
  readonly stakeAccount = STAKE_ACCOUNT;
  readonly faucet = FAUCET_ADDRESS;
  readonly table = new ClusterTable();
  private readonly feeds: ClusterFeed[] = [];

  /** @param leaders identities that take turns, starting in slot 0 */
  constructor(
    readonly identity: string,
    private readonly leaders: readonly string[] = [identity],
  ) {}

  leaderOf(slot: number): string {
    return this.leaders[Math.floor(slot / SLOTS_PER_TURN) % this.leaders.length];
  }

  nodes(): object[] {
    return this.table.toClusterNodes();
  }

  /** Adds this node to the table, pinned so that it never expires. */
  announce(sockets: ContactInfoInput["sockets"]): void {
    const self = { identity: this.identity, sockets, version: VERSION, clientId: "Ringpack" };
    this.table.upsert(self, { pinned: true });
  }

  /** Keeps the table filled from an RPC server. Resolves once the first request has succeeded or failed. */
  async follow(url: string, intervalMs: number, warn: Warn): Promise<void> {
    let lastMessage = "";
    const onError = ({ message }: Error): void => {
      if (message !== lastMessage) warn(message);
      lastMessage = message;
    };
    const feed = new ClusterFeed(this.table, url, { intervalMs, onError });
    this.feeds.push(feed);
    await feed.refresh().catch(onError);
  }

  close(): void {
    for (const feed of this.feeds) feed.close();
  }
}
