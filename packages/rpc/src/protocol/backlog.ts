/** A connection, as far as a `Backlog` knows it. */
export interface Reader {
  /** Must free whatever still waits to be sent to it. */
  disconnect(): void;
}

interface Message {
  readonly bytes: number;
  readonly shared: Uint8Array | undefined;
}

/** What Node keeps for a pending write besides its bytes, roughly. */
const MESSAGE_OVERHEAD_BYTES = 512;

/**
 * One bound on the messages that any number of connections have not read yet. Above it, the connection that has gone
 * longest without reading is disconnected, so those that do read are not.
 */
export class Backlog {
  private bytes = 0;
  /** Those with unsent messages, the one that has waited longest first. */
  private readonly readers = new Map<Reader, Set<Message>>();
  /** How many unsent messages refer to each shared buffer. */
  private readonly references = new Map<Uint8Array, number>();

  constructor(private readonly limitBytes: number) {}

  /**
   * Counts a message until the returned function is called. This may disconnect any reader, `reader` too, though never
   * for one message alone.
   *
   * @param shared a further part of the message, which counts once however many messages refer to it
   */
  add(reader: Reader, ownBytes: number, shared?: Uint8Array): () => void {
    const message = { bytes: ownBytes + MESSAGE_OVERHEAD_BYTES, shared };
    const messages = this.readers.get(reader) ?? new Set();
    this.readers.set(reader, messages.add(message));
    this.count(message, 1);
    if (this.bytes > this.limitBytes) this.shed();
    return () => {
      if (!messages.delete(message)) return;
      this.count(message, -1);
      this.readers.delete(reader);
      if (messages.size > 0) this.readers.set(reader, messages);
    };
  }

  /** Stops counting the messages of a connection that has closed. */
  forget(reader: Reader): void {
    const messages = this.readers.get(reader);
    for (const message of messages ?? []) this.count(message, -1);
    messages?.clear();
    this.readers.delete(reader);
  }

  private shed(): void {
    for (const [reader, messages] of this.readers) {
      if (this.bytes <= this.limitBytes || (this.readers.size === 1 && messages.size === 1)) return;
      this.forget(reader);
      reader.disconnect();
    }
  }

  private count({ bytes, shared }: Message, sign: 1 | -1): void {
    this.bytes += sign * bytes;
    if (shared === undefined) return;
    const before = this.references.get(shared) ?? 0;
    if (before + sign === 0) this.references.delete(shared);
    else this.references.set(shared, before + sign);
    if (before === 0 || before + sign === 0) this.bytes += sign * shared.length;
  }
}
