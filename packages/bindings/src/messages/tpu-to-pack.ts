import { getU64, Message, setU64 } from "./message.js";

/**
 * A verified transaction for pack. Ownership of the bytes passes to pack, which must free them.
 *
 * @example
 * const view = new TransactionView();
 * for (let message = session.tpuToPack.next(); message; message = session.tpuToPack.next()) {
 *   view.parse(session.arena.bytes, message.transactionOffset, message.transactionLength);
 *   console.log(view.instructionCount);
 *   session.allocator.free(message.transactionOffset);
 * }
 * session.tpuToPack.release();
 */
export class TpuToPack extends Message {
  /** The size of the struct in bytes, padding included. */
  static readonly SIZE = 40;

  /** Arena offset of the wire bytes. */
  get transactionOffset(): number {
    return getU64(this.view, this.byteOffset);
  }
  set transactionOffset(value: number) {
    setU64(this.view, this.byteOffset, value);
  }

  /** The number of wire bytes. */
  get transactionLength(): number {
    return this.view.getUint32(this.byteOffset + 8, true);
  }
  set transactionLength(value: number) {
    this.view.setUint32(this.byteOffset + 8, value, true);
  }

  /** `TpuFlags`. */
  get flags(): number {
    return this.view.getUint8(this.byteOffset + 16);
  }
  set flags(value: number) {
    this.view.setUint8(this.byteOffset + 16, value);
  }

  /** The sender's IPv6 address (IPv4 as `::ffff:a.b.c.d`): a new view of the 16 bytes in place. */
  get sourceAddress(): Uint8Array {
    return this.bytesAt(17, 16);
  }
  set sourceAddress(value: Uint8Array) {
    this.sourceAddress.set(value);
  }

  /** Copies another message's source address without allocating a view. */
  copySourceAddress(other: TpuToPack): void {
    for (let field = 17; field < 33; field += 4)
      this.view.setUint32(this.byteOffset + field, other.view.getUint32(other.byteOffset + field));
  }

  /** Zeroes the sender's address without making a view. A ring's slot holds whatever was there before. */
  clearSourceAddress(): void {
    for (let field = 17; field < 33; field += 4) this.view.setUint32(this.byteOffset + field, 0);
  }
}
