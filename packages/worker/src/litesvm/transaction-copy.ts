import { codedError, MAX_TRANSACTION_SIZE, TransactionView } from "#bindings";

/** The arena is shared, so only a private copy, parsed again, is sure to hold nothing that aborts LiteSVM. */
export class PrivateWire {
  private readonly wire = new Uint8Array(MAX_TRANSACTION_SIZE);
  private readonly parsed = new TransactionView();

  /** The bytes of a parsed transaction, until the next call. `blockhash` replaces the message's. */
  copy(view: TransactionView, blockhash?: Uint8Array): Uint8Array {
    const { wire } = this;
    wire.set(view.bytes.subarray(view.offset, view.offset + view.length));
    if (blockhash !== undefined) wire.set(blockhash, view.blockhashOffset - view.offset);
    if (this.parsed.parse(wire, 0, view.length) !== 0)
      throw codedError("ERR_CORRUPT_MEMORY", "pack changed a transaction that it had lent");
    return wire.subarray(0, view.length);
  }
}
