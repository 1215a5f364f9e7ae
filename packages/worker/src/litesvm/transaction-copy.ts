import { codedError, MAX_TRANSACTION_SIZE, TransactionView } from "#bindings";

/**
 * The arena is shared, so another thread could change the bytes after parsing. LiteSVM aborts on malformed bytes, so it
 * gets a private copy that is parsed again.
 */
export class TransactionCopy {
  private readonly wire = new Uint8Array(MAX_TRANSACTION_SIZE);
  private readonly parsed = new TransactionView();

  /** The bytes of a parsed transaction, until the next call. `blockhash` replaces the message's. */
  copy(view: TransactionView, blockhash?: Uint8Array): Uint8Array {
    const { wire } = this;
    wire.set(view.bytes.subarray(view.offset, view.offset + view.length));
    if (blockhash !== undefined) wire.set(blockhash, view.blockhashOffset - view.offset);
    if (this.parsed.parse(wire, 0, view.length) !== 0)
      throw codedError("ERR_CORRUPT_MEMORY", "pack changed a transaction while a worker was running it");
    return wire.subarray(0, view.length);
  }
}
