import { KeyedRateLimiter, TokenBucket } from "#ratelimit";
import type { TpuServerLimits } from "./limits.js";

const REMEMBERED_ADDRESSES = 16_384;

/**
 * Rate-limits new connections. An address is charged only for a completed handshake, which a spoofed source address
 * cannot achieve. A datagram that does not decrypt is not charged at all.
 */
export class HandshakeLimiter {
  readonly #overall: TokenBucket;
  readonly #byAddress: KeyedRateLimiter;
  readonly #addressBurst: number;
  readonly #pendingByAddress = new Map<string, number>();
  #pending = 0;

  constructor({ connectionsPerSecond, connectionsPerMinutePerIp }: TpuServerLimits) {
    const burst = Math.ceil(connectionsPerSecond * 0.4);
    this.#overall = TokenBucket.create({ initial: burst, max: burst, perSecond: connectionsPerSecond });
    const max = connectionsPerMinutePerIp * 10;
    const prototype = TokenBucket.create({ initial: max, max, perSecond: connectionsPerMinutePerIp / 60 });
    this.#addressBurst = max;
    this.#byAddress = KeyedRateLimiter.create({ capacity: REMEMBERED_ADDRESSES, prototype });
  }

  /** Handshakes that have begun and not ended. */
  get pending(): number {
    return this.#pending;
  }

  mayBegin(host: string): boolean {
    return (
      this.#pending < this.#overall.max &&
      (this.#pendingByAddress.get(host) ?? 0) < this.#addressBurst &&
      this.#byAddress.level(host) !== 0 &&
      this.#overall.level() > 0
    );
  }

  begin(host: string): void {
    this.#overall.consume();
    this.#pending++;
    this.#pendingByAddress.set(host, (this.#pendingByAddress.get(host) ?? 0) + 1);
  }

  abandon(host: string): void {
    this.#pending--;
    const left = (this.#pendingByAddress.get(host) ?? 0) - 1;
    if (left > 0) this.#pendingByAddress.set(host, left);
    else this.#pendingByAddress.delete(host);
  }

  /** Whether the address is still within its rate. */
  finish(host: string): boolean {
    this.abandon(host);
    return this.#byAddress.consume(host);
  }
}
