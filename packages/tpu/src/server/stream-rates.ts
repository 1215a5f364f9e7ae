import { type Clock, KeyedRateLimiter, TokenBucket } from "#ratelimit";
import { type TpuServerLimits, UNSTAKED_SHARE } from "./limits.js";
import type { TpuSender } from "./sender.js";

const BURST_SECONDS = 0.1;

/**
 * How many streams each sender may have read. A staked identity is guaranteed its share of the staked rate, and may use
 * what the others leave unused. Unstaked senders are limited by IP address, since identities cost nothing.
 */
export class StreamRates {
  readonly #limits: TpuServerLimits;
  readonly #clock: Clock | undefined;
  readonly #allStaked: TokenBucket;
  readonly #allUnstaked: TokenBucket;
  readonly #byIdentity = new Map<string | undefined, TokenBucket>();
  readonly #byAddress: KeyedRateLimiter;
  readonly #addressBurst: number;
  /** Streams read on a sender's own share while `#allStaked` was empty. Later refills repay this first. */
  #stakedDebt = 0;
  #limitsAddresses = true;

  constructor(limits: TpuServerLimits, clock?: Clock) {
    this.#limits = limits;
    this.#clock = clock;
    this.#allStaked = this.#bucket(limits.streamsPerSecond * (1 - UNSTAKED_SHARE));
    this.#allUnstaked = this.#bucket(limits.streamsPerSecond * UNSTAKED_SHARE);
    const prototype = this.#bucket(limits.unstakedStreamsPerSecond);
    this.#addressBurst = prototype.max;
    this.#byAddress = KeyedRateLimiter.create({ capacity: 2 * limits.unstakedConnections + 64, prototype });
  }

  /** Call when the stakes change. */
  reset(limitsAddresses: boolean): void {
    this.#limitsAddresses = limitsAddresses;
    this.#byIdentity.clear();
  }

  available(sender: TpuSender): number {
    if (sender.staked) {
      this.#stakedDebt -= this.#allStaked.consumeUpTo(this.#stakedDebt);
      return Math.max(this.#ownBucket(sender).level(), this.#allStaked.level());
    }
    const spare = this.#allUnstaked.level();
    if (!this.#limitsAddresses) return spare;
    return Math.min(spare, this.#byAddress.level(sender.host) ?? this.#addressBurst);
  }

  /** `count` is at most what `available` has just given. */
  charge(sender: TpuSender, count: number): void {
    if (sender.staked) {
      this.#ownBucket(sender).consumeUpTo(count);
      const unpaid = count - this.#allStaked.consumeUpTo(count);
      this.#stakedDebt = Math.min(this.#stakedDebt + unpaid, this.#allStaked.max);
    } else {
      this.#allUnstaked.consumeUpTo(count);
      if (this.#limitsAddresses) this.#byAddress.consume(sender.host, count);
    }
  }

  #ownBucket({ identity, share }: TpuSender): TokenBucket {
    let bucket = this.#byIdentity.get(identity);
    if (!bucket) {
      // Even the smallest stake gets one more stream per burst than an unstaked sender.
      const min = this.#limits.unstakedStreamsPerSecond + 1 / BURST_SECONDS;
      const whole = this.#allStaked.perSecond;
      bucket = this.#bucket(Math.min(whole, Math.max(min, whole * share)));
      this.#byIdentity.set(identity, bucket);
    }
    return bucket;
  }

  #bucket(perSecond: number): TokenBucket {
    const max = Math.ceil(perSecond * BURST_SECONDS);
    return TokenBucket.create({ initial: max, max, perSecond, clock: this.#clock });
  }
}
