import { randomBytes } from "node:crypto";
import { closeSync, constants, fsyncSync, openSync, readdirSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { codedError } from "#bindings";
import { writeFailed } from "../errors/system-errors.js";
import {
  type FileUse,
  inUse,
  isLockedOnOpen,
  LOCK_ON_OPEN,
  nameKey,
  refuseIfInUse,
  tryLock,
  type Unlock,
} from "./file-locks.js";
import { GzipWriter } from "./gzip-writer.js";
import { cannotWrite, locateOutput, type OutputTarget } from "./output-target.js";
import { writeAll } from "./write-all.js";

/** Characters buffered before a write: few enough that their strings stay in V8's young generation. */
const BUFFER_LENGTH = 128 * 1024;
const CREATE = constants.O_WRONLY | constants.O_CREAT | constants.O_EXCL | LOCK_ON_OPEN;

/** What a killed command left of the same output. The caller holds that output's lock. */
function removeStaleParts(path: string, folder: string, prefix: string): void {
  let parts: string[];
  try {
    parts = readdirSync(folder).filter((name) => name.startsWith(prefix) && name.endsWith(".part"));
  } catch {
    // A folder may allow writing and no listing.
    return;
  }
  for (const part of parts) {
    if (isLockedOnOpen(join(folder, part))) throw inUse(path, "output");
    rmSync(join(folder, part), { force: true });
  }
}

/**
 * A file that appears whole or not at all. Text goes to a hidden file beside it, which `commit` renames, so a failed
 * run leaves an earlier output as it was. It never replaces a file that another command is using. Standard output
 * (`-`), pipes and devices are written directly. A name that ends in `.gz` is gzipped.
 */
export class OutputFile {
  /** True once a pipe or standard stream takes no more. Later text is dropped, so a writer may as well stop. */
  pipeClosed = false;
  private readonly target: OutputTarget;
  private readonly descriptor: number;
  private readonly temporaryPath: string | undefined;
  private readonly unlock: Unlock | undefined;
  private readonly gzip: GzipWriter | undefined;
  private pending = "";
  private closed = false;
  private finished = false;
  /** Why a standard stream took no more. It waits for `commit`, so that it costs no other output. */
  private streamFailure: Error | undefined;
  private readonly discardAtExit = () => this.discard();

  /**
   * @param refusedUses a server that starts its own ledger leaves out "ledger"
   * @throws InputError if `path` cannot be written.
   */
  constructor(
    readonly path: string,
    private readonly refusedUses: readonly FileUse[] = ["ledger", "log"],
  ) {
    const target = locateOutput(path);
    this.target = target;
    try {
      if (target.kind === "file") {
        const key = nameKey(target.realPath);
        const [folder, prefix] = [dirname(target.realPath), `.ringpack-${key}-`];
        refuseIfInUse(path, target, refusedUses);
        this.unlock = tryLock("output", key);
        if (!this.unlock) throw inUse(path, "output");
        removeStaleParts(path, folder, prefix);
        this.temporaryPath = join(folder, `${prefix}${randomBytes(4).toString("hex")}.part`);
        this.descriptor = openSync(this.temporaryPath, CREATE, Number(target.stats?.mode ?? 0o666) & 0o777);
        process.once("exit", this.discardAtExit);
      } else {
        this.descriptor = target.kind === "standard" ? target.descriptor : openSync(path, "w");
      }
    } catch (error) {
      this.unlock?.();
      throw cannotWrite(path, error);
    }
    if (/\.gz$/i.test(path)) this.gzip = new GzipWriter((bytes) => this.writeBytes(bytes));
  }

  /** All are written out before any is put in place, so that a full disk replaces none. */
  static commitAll(outputs: readonly OutputFile[]): void {
    for (const output of outputs) output.finish();
    for (const output of outputs) if (!output.streamFailure) output.commit();
    for (const output of outputs) if (output.streamFailure) output.commit();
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

  /** Finishes the file and puts it in place. Without `sync`, a power cut can leave it damaged. */
  commit({ sync = true } = {}): void {
    if (this.closed) throw codedError("ERR_CLOSED", `${this.path} is already closed`);
    try {
      this.finish(sync);
      if (this.streamFailure) throw this.streamFailure;
      if (this.target.kind !== "file" || this.temporaryPath === undefined) return;
      try {
        renameSync(this.temporaryPath, this.target.realPath);
      } catch (error) {
        throw writeFailed(this.path, error);
      }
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
    this.unlock?.();
  }

  private finish(sync = true): void {
    if (this.finished) return;
    this.finished = true;
    this.flush();
    this.gzip?.end();
    if (this.target.kind !== "file") return;
    try {
      // Without this, a power cut just after the rename could leave an empty file in place of the earlier one.
      if (sync) fsyncSync(this.descriptor);
    } catch (error) {
      throw writeFailed(this.path, error);
    }
    // A server's ledger may have been moved or linked to this name meanwhile.
    refuseIfInUse(this.path, locateOutput(this.path), this.refusedUses);
  }

  private writeBytes(bytes: Uint8Array): void {
    try {
      this.pipeClosed ||= !writeAll(this.descriptor, bytes);
    } catch (error) {
      const failure = writeFailed(this.path === "-" ? "standard output" : this.path, error);
      if (this.target.kind !== "standard") throw failure;
      this.pipeClosed = true;
      this.streamFailure = failure;
    }
  }
}
