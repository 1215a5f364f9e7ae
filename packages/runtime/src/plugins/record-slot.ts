import { Message } from "#bindings";
import { RECORD_BYTES } from "./layout.js";

/** One entry of a plugin's ring. */
export class RecordSlot extends Message {
  static readonly SIZE = RECORD_BYTES;
  private readonly bytes = new Uint8Array(this.view.buffer);

  write(record: Uint8Array): void {
    this.bytes.set(record, this.byteOffset);
  }

  copy(): Buffer {
    return Buffer.from(this.bytesAt(0, RECORD_BYTES));
  }
}
