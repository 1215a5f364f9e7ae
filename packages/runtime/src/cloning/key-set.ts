import { KEY_SIZE } from "#bindings";

const textOf = (bytes: Uint8Array, offset: number): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset + offset, KEY_SIZE).toString("latin1");

/** A set of addresses, given as bytes, which saves encoding each in base58. */
export class KeySet {
  constructor(private readonly keys = new Set<string>()) {}

  add(bytes: Uint8Array, offset = 0): void {
    this.keys.add(textOf(bytes, offset));
  }

  has(bytes: Uint8Array, offset = 0): boolean {
    return this.keys.has(textOf(bytes, offset));
  }

  copy(): KeySet {
    return new KeySet(new Set(this.keys));
  }
}
