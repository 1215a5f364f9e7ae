import { type Cipher, createCipheriv, createHash } from "node:crypto";

const BLOCK = new Uint8Array(16 * 1024);

/** A ledger's random choices, drawn from its seed, and the same on every platform. */
export class Random {
  private readonly seed: string;
  private readonly stream: Cipher;
  private block = Buffer.alloc(0);
  private at = 0;

  constructor(seed: string) {
    this.seed = seed;
    this.stream = createCipheriv("aes-256-ctr", this.derive("stream"), new Uint8Array(16));
  }

  /** 32 bytes that depend only on the seed and the name, and not on what was drawn before. */
  derive(name: string): Uint8Array {
    return createHash("sha256").update(`ringpack ${name} ${this.seed}`).digest();
  }

  /** At least 0 and below 1. */
  fraction(): number {
    if (this.at === this.block.length) {
      this.block = this.stream.update(BLOCK);
      this.at = 0;
    }
    this.at += 4;
    return this.block.readUInt32LE(this.at - 4) / 2 ** 32;
  }

  below(bound: number): number {
    return Math.floor(this.fraction() * bound);
  }

  /** An index whose chance falls with its 1.25th power. `Math.pow` may round differently by platform; roots do not. */
  skewedBelow(bound: number): number {
    const root = 1 - this.fraction() * (1 - 1 / Math.sqrt(Math.sqrt(bound + 1)));
    return Math.min(bound - 1, Math.floor(1 / (root * root * root * root)) - 1);
  }

  shuffle<Item>(items: Item[]): void {
    for (let last = items.length - 1; last > 0; last--) {
      const other = this.below(last + 1);
      [items[last], items[other]] = [items[other], items[last]];
    }
  }
}
