import {
  accessSync,
  type BigIntStats,
  constants,
  fstatSync,
  lstatSync,
  readlinkSync,
  realpathSync,
  statSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { InputError } from "../errors/input-error.js";
import { systemCause, systemCode } from "../errors/system-errors.js";

/** Where an output's path leads. Two targets are the same file exactly when their `identity` is equal. */
export type OutputTarget = { identity: string } & (
  | { kind: "standard"; descriptor: number; stats: BigIntStats }
  | { kind: "device"; stats: BigIntStats }
  | { kind: "file"; realPath: string; stats?: BigIntStats }
);

/** Equal for all names of one file: links, `..`, and other letter case where the file system ignores it. */
export function identityOf(stats: BigIntStats): string {
  return `${stats.dev}:${stats.ino}`;
}

/** Follows links by hand, since the last one may point at a file that does not exist yet. */
function followLinks(path: string): string {
  const folder = realpathSync.native(dirname(path));
  const real = join(folder, basename(path));
  if (!lstatSync(real, { throwIfNoEntry: false })?.isSymbolicLink()) return real;
  const link = readlinkSync(real);
  return followLinks(isAbsolute(link) ? link : `${folder}${sep}${link}`);
}

function locate(path: string): OutputTarget {
  const stats =
    path === "-" ? fstatSync(1, { bigint: true }) : statSync(path, { bigint: true, throwIfNoEntry: false });
  if (stats?.isDirectory() || path.endsWith("/") || path.endsWith(sep)) {
    throw new InputError("is a folder; name a file to write", { file: path, line: 0 });
  }
  if (stats) {
    const identity = identityOf(stats);
    // /dev/stdout cannot be opened when it is a socket, and must not be replaced when it is a file.
    const descriptor = [1, 2].find((open) => identityOf(fstatSync(open, { bigint: true })) === identity);
    if (descriptor) return { kind: "standard", identity, descriptor, stats };
    accessSync(path, constants.W_OK);
    if (!stats.isFile()) return { kind: "device", identity, stats };
  }
  const realPath = followLinks(path);
  accessSync(dirname(realPath), constants.W_OK);
  return { kind: "file", identity: stats ? identityOf(stats) : realPath, realPath, stats };
}

export function cannotWrite(path: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const cause = systemCode(error) === "ENOENT" ? "its folder does not exist" : systemCause(error);
  return new InputError(`cannot be written: ${cause}`, { file: path, line: 0 });
}

/** Finds what `path` leads to, and that it may be written. Changes nothing. */
export function locateOutput(path: string): OutputTarget {
  if (path === "") throw new InputError("an output's file name is empty");
  try {
    return locate(path);
  } catch (error) {
    throw cannotWrite(path, error);
  }
}
