import { writeFailed } from "../errors/system-errors.js";
import { formatSlot } from "../format/format-records.js";
import type { Checkpoint } from "./checkpoint.js";
import type { LockedFile } from "./locked-file.js";

/** The engine waits for a disk that is this many writes behind, so that blocks do not pile up in memory. */
const MAX_QUEUED = 4;

/** Appends to a served ledger. Whole blocks are appended and synced, one write at a time and in order. */
export class Journal {
  /** Resolves once all that was queued so far is on the disk. After an error it always rejects. */
  synced: Promise<void> = Promise.resolve();
  /** The slot of the last block that it was given. */
  lastBlock = -1;
  private block: string[] = [];
  private queued = 0;
  private fail: (error: unknown) => void = () => {};
  /** Rejects at the first error. */
  readonly failed = new Promise<never>((_, reject) => (this.fail = reject));

  /**
   * @param size of the file
   * @param resumeSlot the slot in which a restart would go on
   */
  constructor(
    private readonly file: LockedFile,
    private readonly path: string,
    private size: number,
    public resumeSlot: number,
    readonly checkpoint: Checkpoint,
  ) {
    this.failed.catch(() => {});
  }

  get isBehind(): boolean {
    return this.queued > MAX_QUEUED;
  }

  /** Adds a line to the open block. */
  write(line: string): void {
    this.block.push(line);
  }

  endBlock(slot: number): void {
    if (this.block.length === 0) return;
    this.append(this.block.join(""));
    this.block = [];
    this.lastBlock = slot;
    this.resumeSlot = slot + 1;
  }

  /**
   * Makes sure that a restart goes on in `slot` or later. Empty slots leave no record of their own, so call this
   * before reporting them to a client. Their blockhashes follow from their numbers.
   */
  reach(slot: number): void {
    if (slot <= this.resumeSlot) return;
    this.append(formatSlot(slot));
    this.resumeSlot = slot;
  }

  async close(): Promise<void> {
    await this.synced.finally(() => this.file.close());
  }

  private append(text: string): void {
    this.queued++;
    const bytes = Buffer.from(text);
    this.checkpoint.noteAppended(bytes);
    this.synced = this.synced.then(() => this.store(bytes));
    this.synced.catch(this.fail);
  }

  private async store(bytes: Buffer): Promise<void> {
    const { handle } = this.file;
    try {
      const { size, nlink } = await handle.stat();
      if (nlink === 0) throw new Error("it has been removed or replaced");
      if (size !== this.size) throw new Error("another program has changed it");
      for (let done = 0; done < bytes.length; )
        done += (await handle.write(bytes, done, bytes.length - done, size + done)).bytesWritten;
      await handle.datasync();
    } catch (cause) {
      throw writeFailed(this.path, cause);
    }
    this.size += bytes.length;
    this.queued--;
  }
}
