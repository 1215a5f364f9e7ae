// How one command knows that another is using a file. Node has no `flock`. The substitutes used here are held by the
// operating system, so they are released however the process ends, and leave nothing on the disk.

import { createHash } from "node:crypto";
import { closeSync, constants, openSync } from "node:fs";
import { createServer } from "node:net";
import { InputError } from "../errors/input-error.js";
import { systemCode } from "../errors/system-errors.js";
import type { OutputTarget } from "./output-target.js";

/** Where sockets have names outside the file system, listening on a name is the lock. */
const SOCKET_PREFIXES: Partial<Record<NodeJS.Platform, string>> = {
  linux: "\0",
  android: "\0",
  win32: "\\\\.\\pipe\\",
};
const SOCKET_PREFIX = SOCKET_PREFIXES[process.platform];

/** On macOS and the BSDs, `open` locks by itself. */
const O_EXLOCK = 0x20;
export const LOCK_ON_OPEN = SOCKET_PREFIX === undefined ? O_EXLOCK | constants.O_NONBLOCK : 0;

const USES = {
  ledger: "a running `pack serve` is writing this ledger",
  output: "a running command is writing this file",
  log: "a running command is appending to this file",
};
export type FileUse = keyof typeof USES;
export type Unlock = () => void;

function listen(name: string): Unlock | undefined {
  const socket = createServer((caller) => caller.destroy()).on("error", () => {});
  // With `exclusive`, the name is bound before `listen` returns.
  socket.unref().listen({ path: `${SOCKET_PREFIX}ringpack-${name}`, exclusive: true });
  return socket.listening ? () => void socket.close() : undefined;
}

/** Undefined if it is held. `key` is a file's identity, or for an output the `nameKey` of its real path. */
export function tryLock(use: FileUse, key: string): Unlock | undefined {
  if (SOCKET_PREFIX === undefined) return () => {};
  const unlock = listen(`${use}-${key}`);
  if (unlock) return unlock;
  // A sandbox that allows no sockets has no locks, but must still be able to write.
  const unlockOwn = listen(`probe-${process.pid}-${Math.random()}`);
  unlockOwn?.();
  return unlockOwn ? undefined : () => {};
}

/** An output does not exist until it is finished, so it is locked by its name. */
export const nameKey = (realPath: string): string =>
  createHash("sha256").update(realPath).digest("hex").slice(0, 16);

export function isLockedOnOpen(path: string): boolean {
  if (LOCK_ON_OPEN === 0) return false;
  try {
    closeSync(openSync(path, constants.O_RDONLY | LOCK_ON_OPEN));
    return false;
  } catch (error) {
    return systemCode(error) === "EAGAIN";
  }
}

export const inUse = (path: string, use: FileUse): InputError =>
  new InputError(`${USES[use]}; stop it, or write to another file`, { file: path, line: 0 });

/** Throws an `InputError` if a command has the target in one of these uses. */
export function refuseIfInUse(
  path: string,
  target: OutputTarget,
  uses: readonly FileUse[] = ["ledger", "output", "log"],
): void {
  for (const use of uses) {
    const byName = use === "output";
    if (byName ? target.kind !== "file" : !target.stats?.isFile()) continue;
    const unlock = tryLock(
      use,
      byName && target.kind === "file" ? nameKey(target.realPath) : target.identity,
    );
    unlock?.();
    if (!unlock || (use === "ledger" && isLockedOnOpen(path))) throw inUse(path, use);
  }
}
