import { writeSync } from "node:fs";
import { systemCode } from "../errors/system-errors.js";

const neverNotified = new Int32Array(new SharedArrayBuffer(4));

/** Blocks until all is written. False if a reader such as `head` has closed the pipe. */
export function writeAll(descriptor: number, bytes: Uint8Array): boolean {
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      const code = systemCode(error);
      if (code === "EPIPE" || code === "ECONNRESET") return false;
      if (code !== "EAGAIN") throw error;
      // Node makes standard output non-blocking, so a full pipe refuses the write.
      Atomics.wait(neverNotified, 0, 0, 1);
    }
  }
  return true;
}
