import { constants } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { InputError } from "../errors/input-error.js";
import { systemCode } from "../errors/system-errors.js";
import { LOCK_ON_OPEN, tryLock } from "../output/file-locks.js";
import { cannotWrite, identityOf } from "../output/output-target.js";

export interface LockedFile {
  readonly handle: FileHandle;
  close(): Promise<void>;
}

/** Opens a file for reading and writing, empty if it is new, unless another server has it under any name. */
export async function openLocked(path: string): Promise<LockedFile> {
  const taken = (): InputError =>
    new InputError("another `pack serve` is writing this ledger; stop it, or give --out another file", {
      file: path,
      line: 0,
    });
  const handle = await open(path, constants.O_RDWR | constants.O_CREAT | LOCK_ON_OPEN).catch((error) => {
    throw systemCode(error) === "EAGAIN" ? taken() : cannotWrite(path, error);
  });
  const unlock = tryLock("ledger", identityOf(await handle.stat({ bigint: true })));
  if (unlock) return { handle, close: () => handle.close().finally(unlock) };
  await handle.close();
  throw taken();
}
