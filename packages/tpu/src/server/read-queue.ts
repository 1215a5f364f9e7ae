import { OPEN_STREAMS, UNSTAKED_SHARE } from "./limits.js";
import type { TpuSender } from "./sender.js";

const MIN_TURN_STREAMS = 16;
const UNSTAKED_PER_STAKED = UNSTAKED_SHARE / (1 - UNSTAKED_SHARE);

/**
 * Picks the connection to read next, when the consumer cannot take all streams. Staked connections take turns whose
 * length is proportional to stake. While any of them waits, all unstaked connections together get one fifth.
 */
export class ReadQueue<Connection extends { readonly sender: TpuSender }> {
  // Each maps a connection to the streams left in its turn, in order of turns.
  readonly #staked = new Map<Connection, number>();
  readonly #unstaked = new Map<Connection, number>();
  /** Streams owed to unstaked connections; negative when they are ahead. */
  #unstakedCredit = 0;

  get size(): number {
    return this.#staked.size + this.#unstaked.size;
  }

  add(connection: Connection): void {
    const { staked, share } = connection.sender;
    (staked ? this.#staked : this.#unstaked).set(
      connection,
      Math.max(MIN_TURN_STREAMS, Math.round(share * OPEN_STREAMS)),
    );
  }

  delete(connection: Connection): boolean {
    return this.#staked.delete(connection) || this.#unstaked.delete(connection);
  }

  /** The connection whose turn it is, and how many streams it may have read. It stays in the queue. */
  peek(): [Connection, number] | undefined {
    const unstakedFirst = this.#staked.size === 0 || (this.#unstaked.size > 0 && this.#unstakedCredit > 0);
    return (unstakedFirst ? this.#unstaked : this.#staked).entries().next().value;
  }

  /** A turn that a pause interrupts resumes afterwards; otherwise stake would not count under back pressure. */
  served(connection: Connection, streams: number): void {
    const { staked } = connection.sender;
    const contested = this.#staked.size > 0 && this.#unstaked.size > 0;
    if (contested) this.#unstakedCredit += staked ? streams * UNSTAKED_PER_STAKED : -streams;
    const turns = staked ? this.#staked : this.#unstaked;
    const left = turns.get(connection);
    if (left === undefined) return;
    if (left > streams) {
      turns.set(connection, left - streams);
    } else {
      turns.delete(connection);
      this.add(connection);
    }
  }
}
