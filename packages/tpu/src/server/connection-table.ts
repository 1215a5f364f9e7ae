import { randomInt } from "node:crypto";
import type { CloseReason } from "../quic/protocol.js";
import type { TpuServerLimits } from "./limits.js";
import type { TpuSender } from "./sender.js";

export interface TableConnection {
  readonly sender: TpuSender;
  /** When it last finished a stream, on any clock that the members share. */
  readonly activeAt: number;
}

const KEPT_WHEN_FULL = 0.9;

/** The admitted connections, limited and evicted by Agave's rules. */
export class ConnectionTable<Connection extends TableConnection> {
  readonly #limits: TpuServerLimits;
  readonly #evict: (connection: Connection) => void;
  readonly #staked = new Set<Connection>();
  /** Also holds staked connections that found no room among the staked. */
  readonly #unstaked = new Set<Connection>();
  readonly #countByPeer = new Map<string, number>();

  constructor(limits: TpuServerLimits, evict: (connection: Connection) => void) {
    this.#limits = limits;
    this.#evict = evict;
  }

  /** Adds a connection, evicting others if needed. Returns the close reason if it is refused. */
  add(connection: Connection): CloseReason | undefined {
    const { sender } = connection;
    const limits = this.#limits;
    const peerLimit = sender.staked ? limits.connectionsPerStakedPeer : limits.connectionsPerUnstakedPeer;
    if ((this.#countByPeer.get(peerOf(sender)) ?? 0) >= peerLimit) return "too_many";
    if (sender.staked && this.#makeStakedRoom(sender.share)) this.#staked.add(connection);
    else if (this.#makeUnstakedRoom()) this.#unstaked.add(connection);
    else return "disallowed";
    this.#count(sender, 1);
    return undefined;
  }

  /** The connection's `sender` must be the one that it was added with. */
  remove(connection: Connection): void {
    if (this.#staked.delete(connection) || this.#unstaked.delete(connection))
      this.#count(connection.sender, -1);
  }

  #count(sender: TpuSender, change: number): void {
    const peer = peerOf(sender);
    const count = (this.#countByPeer.get(peer) ?? 0) + change;
    if (count > 0) this.#countByPeer.set(peer, count);
    else this.#countByPeer.delete(peer);
  }

  /** Samples two connections and evicts the one with less stake, so that a sender cannot choose which one it evicts. */
  #makeStakedRoom(share: number): boolean {
    if (this.#staked.size < this.#limits.stakedConnections) return true;
    const all = [...this.#staked];
    const [first, second] = [all[randomInt(all.length)], all[randomInt(all.length)]];
    const lessStaked = first.sender.share <= second.sender.share ? first : second;
    if (lessStaked.sender.share >= share) return false;
    this.#removeAndEvict(lessStaked);
    return true;
  }

  #makeUnstakedRoom(): boolean {
    const limit = this.#limits.unstakedConnections;
    if (this.#unstaked.size < limit) return true;
    const idlestFirst = [...this.#unstaked].sort((a, b) => a.activeAt - b.activeAt);
    const excess = idlestFirst.length - Math.floor(limit * KEPT_WHEN_FULL);
    for (const connection of idlestFirst.slice(0, excess)) this.#removeAndEvict(connection);
    return limit > 0;
  }

  #removeAndEvict(connection: Connection): void {
    this.remove(connection);
    this.#evict(connection);
  }
}

function peerOf({ staked, identity, host }: TpuSender): string {
  return staked && identity ? identity : host;
}
