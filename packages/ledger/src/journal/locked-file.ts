// Node has no `flock`. The substitute used here is held by the operating system, so it is released however the process
// ends.

import { once } from "node:events";
import { constants } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { createServer, type Server } from "node:net";
import { InputError } from "../errors/input-error.js";
import { systemCode } from "../errors/system-errors.js";
import { cannotWrite, identityOf } from "../output/output-target.js";

/** Where sockets have names outside the file system, listening on the file's name is the lock. */
const SOCKET_PREFIXES: Partial<Record<NodeJS.Platform, string>> = {
  linux: "\0",
  android: "\0",
  win32: "\\\\.\\pipe\\",
};
/** On macOS and the BSDs, `open` locks by itself. */
const O_EXLOCK = 0x20;

export interface LockedFile {
  readonly handle: FileHandle;
  close(): Promise<void>;
}

/** Opens a file for reading and writing, empty if it is new, unless another server has it under any name. */
export async function openLocked(path: string): Promise<LockedFile> {
  const prefix = SOCKET_PREFIXES[process.platform];
  const lockFlags = prefix === undefined ? O_EXLOCK | constants.O_NONBLOCK : 0;
  let handle: FileHandle | undefined;
  let socket: Server | undefined;
  const close = async (): Promise<void> => {
    await handle?.close();
    socket?.close();
  };
  try {
    handle = await open(path, constants.O_RDWR | constants.O_CREAT | lockFlags);
    if (prefix !== undefined) {
      const name = `${prefix}ringpack-ledger-${identityOf(await handle.stat({ bigint: true }))}`;
      socket = createServer((caller) => caller.destroy()).unref();
      await once(socket.listen(name), "listening");
    }
    return { handle, close };
  } catch (error) {
    await close();
    if (systemCode(error) !== "EADDRINUSE" && systemCode(error) !== "EAGAIN") throw cannotWrite(path, error);
    throw new InputError("another `pack serve` is writing this ledger; stop it, or give --out another file", {
      file: path,
      line: 0,
    });
  }
}
