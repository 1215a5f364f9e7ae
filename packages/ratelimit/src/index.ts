/**
 * Rate limits that threads share without locks or messages.
 *
 * A {@link TokenBucket} is one limit. A {@link KeyedRateLimiter} gives each key, such as an IP address, its own copy of
 * a prototype bucket, in fixed memory. Make either with `create`, post its `buffer` to other threads, and `attach` to
 * it there.
 *
 * @module ringpack/ratelimit
 */

export type { Clock, ClockOption } from "./clock.js";
export type { RateLimitKey } from "./key-hasher.js";
export { KeyedRateLimiter, type KeyedRateLimiterOptions } from "./keyed-rate-limiter.js";
export { TokenBucket, type TokenBucketOptions } from "./token-bucket.js";
