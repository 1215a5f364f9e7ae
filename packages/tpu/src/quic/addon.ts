import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isMainThread } from "node:worker_threads";
import type { ConfigConstructor, ConnectionConstructor } from "@matrixai/quic/native/types.js";
import { TpuError } from "../tpu-error.js";

export type { Config, Connection, ConnectionError } from "@matrixai/quic/native/types.js";

/** What we use of the quiche binding in `@matrixai/quic`. Its stream classes are a hundred times slower. */
export interface Quiche {
  readonly Config: ConfigConstructor;
  readonly Connection: ConnectionConstructor;
}

let loaded: Quiche | undefined;

/** Loads the native library on first use, so that everything else works where it has no binary. */
export function loadQuiche(): Quiche {
  try {
    loaded ??= isMainThread ? createRequire(import.meta.url)(findBinary()) : loadPrivateCopy(findBinary());
    return loaded as Quiche;
  } catch (cause) {
    throw new TpuError(
      "quicUnavailable",
      `QUIC is not available on this ${process.platform}-${process.arch} machine. It needs the optional ` +
        "dependency @matrixai/quic, which has binaries for Linux x64 (glibc 2.34 or later), macOS and " +
        "Windows x64; on those, install again without omitting optional dependencies.",
      { cause },
    );
  }
}

function findBinary(): string {
  const wrapper = createRequire(import.meta.url).resolve("@matrixai/quic/package.json");
  return createRequire(wrapper).resolve(`@matrixai/quic-${process.platform}-${process.arch}`);
}

/** The binary keeps per-process state, and crashes when threads share it. A copy of the file has its own. */
function loadPrivateCopy(binary: string): Quiche {
  const folder = mkdtempSync(join(tmpdir(), "ringpack-quic-"));
  try {
    const copy = join(folder, "quic.node");
    copyFileSync(binary, copy);
    return createRequire(import.meta.url)(copy);
  } finally {
    // Windows cannot delete a library that is loaded.
    if (process.platform !== "win32") rmSync(folder, { recursive: true });
  }
}
