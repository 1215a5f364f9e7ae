import { count, showStatus } from "./output.js";

const REDRAW_MS = 100;
const WIDTH = 24;

/** Where a run stands. Input is streamed, so `read` grows until `allRead`. */
export interface RunProgress {
  done: number;
  read: number;
  allRead: boolean;
  slot: number;
}

export function progressLine({ done, read, allRead, slot }: RunProgress, seconds: number): string {
  const filled = read === 0 ? 0 : Math.floor((WIDTH * done) / read);
  const [doneText, readText, rate] = [done, read, Math.round(done / seconds)].map(count);
  return `[${"#".repeat(filled).padEnd(WIDTH, "-")}] ${doneText} of ${readText}${allRead ? "" : "+"}, slot ${slot}, ${rate} tx/s`;
}

/** Keeps a bar on standard error, if that is a terminal, until the returned function is called. */
export function showProgress(read: () => RunProgress): () => void {
  const { stderr } = process;
  if (!stderr.isTTY) return () => {};
  const start = performance.now();
  const timer = setInterval(() => {
    const line = progressLine(read(), (performance.now() - start) / 1000);
    showStatus(line.slice(0, (stderr.columns || 80) - 1));
  }, REDRAW_MS);
  return () => {
    clearInterval(timer);
    showStatus("");
  };
}
