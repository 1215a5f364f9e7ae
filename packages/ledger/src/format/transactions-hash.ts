import { createHash } from "node:crypto";
import { encodeBase58 } from "#bindings";

/**
 * SHA-256 over a block's transactions in order, each as its length (a little-endian u32) and its wire bytes.
 * It catches changes that leave the accounts as they were, such as two transfers swapped.
 */
export class TransactionsHash {
  private hash = createHash("sha256");
  // Buffered, since a call into the hash costs more than a transaction's bytes do.
  private readonly pending = Buffer.alloc(64 * 1024);
  private used = 0;

  add(bytes: Uint8Array, offset = 0, length: number = bytes.length - offset): void {
    const wire = bytes.subarray(offset, offset + length);
    if (this.used + 4 + length > this.pending.length) this.flush();
    this.used = this.pending.writeUInt32LE(length, this.used);
    if (this.used + length > this.pending.length) {
      this.flush();
      this.hash.update(wire);
      return;
    }
    this.pending.set(wire, this.used);
    this.used += length;
  }

  /** The hash (base58) of what was added since the last call. */
  finish(): string {
    this.flush();
    const digest = encodeBase58(this.hash.digest());
    this.hash = createHash("sha256");
    return digest;
  }

  private flush(): void {
    this.hash.update(this.pending.subarray(0, this.used));
    this.used = 0;
  }
}
