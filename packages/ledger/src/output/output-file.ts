import { randomBytes } from "node:crypto";
import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeSync } from "node:fs";
import { dirname, join } from "node:path";
import { codedError } from "#bindings";
import { systemCode, writeFailed } from "../errors/system-errors.js";
import { GzipWriter } from "./gzip-writer.js";
import { cannotWrite, locateOutput, type OutputTarget } from "./output-target.js";

/** Characters buffered before a write: few enough that their strings stay in V8's young generation. */
const BUFFER_LENGTH = 128 * 1024;

const neverNotified = new Int32Array(new SharedArrayBuffer(4));

/**
 * A file that appears whole or not at all. Text goes to a hidden file beside it, which `commit` renames, so a failed
 * run leaves an earlier output as it was. Standard output (`-`), pipes and devices are written directly. A name
 * that ends in `.gz` is gzipped.
 */
export class OutputFile {
  /** True once the other end of a pipe has closed. Later text is dropped, so a writer may as well stop. */
  pipeClosed = false;
  private readonly target: OutputTarget;
  private readonly descriptor: number;
  private readonly temporaryPath: string | undefined;
  private readonly gzip: GzipWriter | undefined;
  private pending = "";
  private closed = false;
  private readonly discardAtExit = () => this.discard();

  /** @throws InputError if `path` cannot be written. */
  constructor(readonly path: string) {
    const target = locateOutput(path);
    this.target = target;
    try {
      if (target.kind === "file") {
        this.temporaryPath = join(
          dirname(target.realPath),
          `.ringpack-${randomBytes(6).toString("hex")}.part`,
        );
        this.descriptor = openSync(this.temporaryPath, "wx", Number(target.stats?.mode ?? 0o666) & 0o777);
        process.once("exit", this.discardAtExit);
      } else {
        this.descriptor = target.kind === "standard" ? target.descriptor : openSync(path, "w");
      }
    } catch (error) {
      throw cannotWrite(path, error);
    }
    if (/\.gz$/i.test(path)) this.gzip = new GzipWriter((bytes) => this.writeBytes(bytes));
  }

  /** Text is buffered; bytes are written before the call returns. */
  write(content: string | Uint8Array): void {
    if (this.closed) throw codedError("ERR_CLOSED", `${this.path} is already closed`);
    if (typeof content === "string") {
      this.pending += content;
      if (this.pending.length >= BUFFER_LENGTH) this.flush();
      return;
    }
    this.flush();
    if (this.gzip) this.gzip.write(content);
    else this.writeBytes(content);
  }

  /** Writes what is buffered, for whoever reads the other end of a pipe. */
  flush(): void {
    if (this.pending === "") return;
    const bytes = Buffer.from(this.pending);
    this.pending = "";
    this.write(bytes);
  }

  /** Finishes the file and puts it in place. */
  commit(): void {
    if (this.closed) throw codedError("ERR_CLOSED", `${this.path} is already closed`);
    try {
      this.flush();
      this.gzip?.end();
      if (this.target.kind !== "file" || this.temporaryPath === undefined) return;
      // Without this, a power cut just after the rename could leave an empty file in place of the earlier one.
      fsyncSync(this.descriptor);
      renameSync(this.temporaryPath, this.target.realPath);
    } finally {
      this.discard();
    }
  }

  /** Drops what was not committed. Does nothing after `commit`, so it fits a `finally`. */
  discard(): void {
    if (this.closed) return;
    this.closed = true;
    this.pending = "";
    process.off("exit", this.discardAtExit);
    if (this.target.kind !== "standard") closeSync(this.descriptor);
    if (this.temporaryPath) rmSync(this.temporaryPath, { force: true });
  }

  private writeBytes(bytes: Uint8Array): void {
    for (let written = 0; written < bytes.length && !this.pipeClosed; ) {
      try {
        written += writeSync(this.descriptor, bytes, written);
      } catch (error) {
        // Node makes standard output non-blocking, so a full pipe refuses the write.
        if (systemCode(error) === "EAGAIN") Atomics.wait(neverNotified, 0, 0, 1);
        // A reader such as `head` has closed the pipe. The other outputs are still written.
        else if (systemCode(error) === "EPIPE") this.pipeClosed = true;
        else throw writeFailed(this.path, error);
      }
    }
  }
}
