// Agave learns that its scheduler has ended only when the progress ring is full, and packs nothing until then. A small
// ring would shorten that, but would also end the session at any pause of ours. So the ring stays large, and a second
// process, which outlives even a SIGKILL of this one, marks it full when the session is over.
import { spawn } from "node:child_process";
import type { Socket } from "node:net";
import { fileURLToPath } from "node:url";

/** Starts the guard of the progress ring in the file `descriptor`. It acts when this process ends, or on the returned call. */
export function guardProgressRing(descriptor: number): () => void {
  const script = fileURLToPath(new URL("./progress-guard-main.js", import.meta.url));
  const child = spawn(process.execPath, [script], {
    stdio: ["pipe", "ignore", "ignore", descriptor],
    // A signal to our process group must not reach it, nor an inspector's port or a preloaded module.
    detached: true,
    env: { ...process.env, NODE_OPTIONS: "" },
  });
  // Without a guard the ring still fills by itself.
  child.on("error", () => {});
  child.unref();
  const pipe = child.stdin as Socket | undefined;
  pipe?.unref();
  return () => pipe?.destroy();
}
