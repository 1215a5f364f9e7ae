import { randomBytes } from "node:crypto";
import { closeSync, createReadStream, ftruncateSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { locateOutput, writeFailed } from "#ledger";

const [TAB, NEWLINE] = [0x09, 0x0a];
const REQUEST = "request";

/**
 * What a fetch has received so far, in a hidden file beside its output, so that an interrupted fetch can go on and a long
 * one needs little memory. Each line is a key, a tab and JSON. The output's lock covers this file too.
 */
export class SavedReplies {
  /** Whether an earlier fetch had saved anything. */
  isResumed = false;
  private readonly places = new Map<string, { offset: number; length: number }>();
  private size = 0;
  private isRemoved = false;

  private constructor(
    readonly path: string,
    private readonly descriptor: number,
    /** A fetch to a pipe cannot go on later. */
    readonly canResume: boolean,
  ) {}

  /** What was saved for another `request` is dropped. */
  static async open(out: string, request: string): Promise<SavedReplies> {
    const target = locateOutput(out);
    const path =
      target.kind === "file"
        ? join(dirname(target.realPath), `.${basename(target.realPath).slice(-200)}.fetching`)
        : join(tmpdir(), `ringpack-${randomBytes(8).toString("hex")}.fetching`);
    const saved = new SavedReplies(path, openSync(path, "a+"), target.kind === "file");
    if (saved.canResume) await saved.index();
    else rmSync(path);
    if (saved.get(REQUEST) !== request || !saved.hasReplies) {
      saved.places.clear();
      saved.size = 0;
    }
    ftruncateSync(saved.descriptor, saved.size);
    saved.isResumed = saved.hasReplies;
    if (saved.size === 0) saved.set(REQUEST, request);
    return saved;
  }

  get hasReplies(): boolean {
    return this.keys("block ").length + this.keys("transaction ").length > 0;
  }

  has(key: string): boolean {
    return this.places.has(key);
  }

  keys(prefix: string): string[] {
    return [...this.places.keys()].filter((key) => key.startsWith(prefix));
  }

  get(key: string): string | undefined {
    const place = this.places.get(key);
    if (!place) return undefined;
    const bytes = Buffer.allocUnsafe(place.length);
    readSync(this.descriptor, bytes, 0, place.length, place.offset);
    return bytes.toString();
  }

  /** JSON has line breaks only between its tokens, so they can go. */
  set(key: string, json: string): void {
    // A call may end after another has failed the fetch.
    if (this.isRemoved) return;
    const line = Buffer.from(`${key}\t${json.replace(/[\r\n]+/g, "")}\n`);
    try {
      for (let written = 0; written < line.length; ) written += writeSync(this.descriptor, line, written);
    } catch (error) {
      throw writeFailed(this.path, error);
    }
    this.add(line);
  }

  /** The saved JSON, or else what `fetch` gives, which is saved. */
  async once(key: string, fetch: () => Promise<string>): Promise<string> {
    const known = this.get(key);
    if (known !== undefined) return known;
    const json = await fetch();
    this.set(key, json);
    return json;
  }

  remove(): void {
    this.isRemoved = true;
    closeSync(this.descriptor);
    rmSync(this.path, { force: true });
  }

  private add(line: Buffer): void {
    const start = line.indexOf(TAB) + 1;
    this.places.set(line.toString("latin1", 0, start - 1), {
      offset: this.size + start,
      length: line.length - start - 1,
    });
    this.size += line.length;
  }

  /** Stops at a line that was cut short, or in which a power cut left zeros. */
  private async index(): Promise<void> {
    let pieces: Buffer[] = [];
    for await (const chunk of createReadStream(this.path) as AsyncIterable<Buffer>) {
      let start = 0;
      for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
        const line = Buffer.concat([...pieces, chunk.subarray(start, end + 1)]);
        if (line.includes(0) || !line.includes(TAB)) return;
        this.add(line);
        [pieces, start] = [[], end + 1];
      }
      pieces.push(chunk.subarray(start));
    }
  }
}
