// Universal hashing: a key's 16-bit units are multiplied by secret random coefficients and summed modulo a prime, in
// two independent lanes. For any two keys chosen without the secret, both lanes collide with a probability of about
// 2^-62. The sums are exact, because a block's terms stay below 2^53.
import { describe, typeError } from "./arguments.js";
import { parseAddress, readAddress } from "./ip-address.js";

/**
 * An IP address (as text, or 4 or 16 bytes), any other string, any other bytes, or an object that gives its bytes,
 * such as a web3.js `PublicKey`. All forms of one IP address are one key; otherwise text never equals bytes.
 */
export type RateLimitKey = string | Uint8Array | { toBytes(): Uint8Array };

const PRIME = 2 ** 31 - 1;
const BLOCK_UNITS = 48;
/** Per lane: one for each unit of a block, then the factor that chains blocks, then that factor x 2^16. */
const LANE_COEFFICIENTS = BLOCK_UNITS + 2;
export const SECRET_BYTES = 2 * LANE_COEFFICIENTS * Float64Array.BYTES_PER_ELEMENT;

const [ADDRESS, TEXT, BYTES] = [1, 2, 3];

export class KeyHasher {
  /** The last key's hash: two numbers below 2^31. */
  first = 0;
  second = 0;
  private readonly coefficients: Float64Array;
  private readonly units = new Uint16Array(BLOCK_UNITS);

  constructor(buffer: SharedArrayBuffer, byteOffset: number) {
    this.coefficients = new Float64Array(buffer, byteOffset, 2 * LANE_COEFFICIENTS);
  }

  /** Call once, before the buffer is shared. */
  chooseSecret(): void {
    const { coefficients } = this;
    const random = crypto.getRandomValues(new Uint32Array(coefficients.length));
    coefficients.set(random.map((value) => 1 + (value % (PRIME - 1))));
    for (const chain of [BLOCK_UNITS, LANE_COEFFICIENTS + BLOCK_UNITS]) {
      coefficients[chain + 1] = (coefficients[chain] * 2 ** 16) % PRIME;
    }
  }

  hash(key: RateLimitKey): void {
    const { units } = this;
    const content = typeof key === "string" || key instanceof Uint8Array ? key : bytesOf(key);
    const isText = typeof content === "string";
    const groups = isText ? parseAddress(content, units) : readAddress(content, units);
    if (groups > 0) {
      this.first = this.second = groups * 4 + ADDRESS;
      this.absorb(groups);
      return;
    }
    // The kind and the length come first, so that zero padding changes the hash.
    this.first = this.second = (content.length * 4 + (isText ? TEXT : BYTES)) % PRIME;
    for (let start = 0; start < content.length; start += BLOCK_UNITS) {
      const count = Math.min(BLOCK_UNITS, content.length - start);
      if (isText) for (let unit = 0; unit < count; unit++) units[unit] = content.charCodeAt(start + unit);
      else for (let unit = 0; unit < count; unit++) units[unit] = content[start + unit];
      this.absorb(count);
    }
  }

  private absorb(count: number): void {
    const { coefficients, units } = this;
    let first = this.chain(this.first, BLOCK_UNITS);
    let second = this.chain(this.second, LANE_COEFFICIENTS + BLOCK_UNITS);
    for (let unit = 0; unit < count; unit++) {
      first += units[unit] * coefficients[unit];
      second += units[unit] * coefficients[LANE_COEFFICIENTS + unit];
    }
    this.first = reduce(first);
    this.second = reduce(second);
  }

  /** `lane` times the factor at `index`, in two halves to stay exact. */
  private chain(lane: number, index: number): number {
    return (lane & 0xffff) * this.coefficients[index] + (lane >>> 16) * this.coefficients[index + 1];
  }
}

/** `sum % PRIME`, which for doubles is a slow library call. 2^31 is 1 modulo this prime. */
function reduce(sum: number): number {
  const high = Math.floor(sum / 2 ** 31);
  const folded = sum - high * 2 ** 31 + high;
  return (folded >= PRIME ? folded - PRIME : folded) | 0;
}

function bytesOf(key: { toBytes(): Uint8Array }): Uint8Array {
  const bytes = typeof key?.toBytes === "function" ? key.toBytes() : undefined;
  if (bytes instanceof Uint8Array) return bytes;
  throw typeError(`KeyedRateLimiter: a key is a string, a Uint8Array or a public key, not ${describe(key)}`);
}
