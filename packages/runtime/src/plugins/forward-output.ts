import type { Readable, Writable } from "node:stream";

/**
 * Copies what a plugin prints to a standard stream. Node's own forwarding stops reading when that stream fails, and the
 * plugin would then seem to hang.
 */
export function forwardOutput(source: Readable, target: Writable): void {
  source.on("data", (chunk: Buffer) => {
    source.pause();
    target.write(chunk, (error) => {
      if (error && target.listenerCount("error") === 0) target.once("error", () => {});
      source.resume();
    });
  });
}
