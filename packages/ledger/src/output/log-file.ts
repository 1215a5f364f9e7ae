import { closeSync, fstatSync, ftruncateSync, openSync } from "node:fs";
import { writeFailed } from "../errors/system-errors.js";
import { refuseIfInUse, tryLock, type Unlock } from "./file-locks.js";
import { cannotWrite, identityOf, locateOutput, type OutputTarget } from "./output-target.js";
import { writeAll } from "./write-all.js";

/** A file that whole lines are appended to. While it is open, no command replaces it. */
export class LogFile {
  private readonly target: OutputTarget;
  private readonly descriptor: number;
  private readonly unlock: Unlock | undefined;

  /** @throws InputError if `path` cannot be written. */
  constructor(private readonly path: string) {
    this.target = locateOutput(path);
    // Several commands may append to one log, but none to a ledger or an output.
    refuseIfInUse(path, this.target, ["ledger", "output"]);
    try {
      this.descriptor = this.target.kind === "standard" ? this.target.descriptor : openSync(path, "a");
    } catch (error) {
      throw cannotWrite(path, error);
    }
    if (this.target.kind === "file")
      this.unlock = tryLock("log", identityOf(fstatSync(this.descriptor, { bigint: true })));
  }

  append(lines: string): void {
    const size = this.target.kind === "file" ? fstatSync(this.descriptor).size : undefined;
    try {
      writeAll(this.descriptor, Buffer.from(lines));
    } catch (error) {
      // A full disk must not leave half a line for the next run to continue.
      if (size !== undefined) ftruncateSync(this.descriptor, size);
      throw writeFailed(this.path, error);
    }
  }

  close(): void {
    this.unlock?.();
    if (this.target.kind !== "standard") closeSync(this.descriptor);
  }
}
