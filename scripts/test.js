// Runs each uvu file in a process of its own, so that a crash or a thread left running is that file's failure.
// Arguments keep only the files whose path contains one of them.
import { spawn } from "node:child_process";
import { readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const FILE_TIMEOUT_MS = 300_000;
/** One more than the cores, since many tests wait for slots or sockets. */
const CONCURRENT_FILES = Math.min(4, availableParallelism() + 1);

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const filters = process.argv.slice(2);
const files = [...readdirSync("packages").map((name) => join("packages", name, "test")), "test"]
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
  .filter((file) => file.endsWith(".test.js"))
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)));
const totals = { passed: 0, failed: 0, skipped: 0 };

function runFile(file) {
  return new Promise((resolve) => {
    const env = { ...process.env, NO_COLOR: "1" };
    const child = spawn(process.execPath, [file], { env, timeout: FILE_TIMEOUT_MS, killSignal: "SIGKILL" });
    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
    child.on("close", (status, signal) => resolve({ output, ending: signal ?? status }));
  });
}

async function runQueue() {
  for (let file = files.shift(); file; file = files.shift()) {
    const start = performance.now();
    const { output, ending } = await runFile(file);
    const count = (label) => Number(output.match(new RegExp(`^ *${label}: +(\\d+)`, "m"))?.[1] ?? 0);
    const [total, passed, skipped] = ["Total", "Passed", "Skipped"].map(count);
    const clean = ending === 0 && total === passed && total + skipped > 0;
    totals.passed += passed;
    totals.skipped += skipped;
    if (!clean) totals.failed += Math.max(1, total - passed);
    const seconds = ((performance.now() - start) / 1000).toFixed(1);
    const note = skipped > 0 ? `, ${skipped} skipped` : "";
    console.log(`${clean ? "ok  " : "FAIL"} ${file} (${passed}/${total}${note}, ${seconds} s)`);
    if (!clean) console.log(`${output}\nended with ${ending}`);
  }
}

await Promise.all(Array.from({ length: CONCURRENT_FILES }, runQueue));
if (totals.skipped > 0 && !process.env.RINGPACK_CORPUS) {
  console.log(
    "Set RINGPACK_CORPUS to run the tests on real blocks and vectors; see docs/internals/contributing.md.",
  );
}
console.log(
  `${totals.passed} passed, ${totals.failed} failed${totals.skipped ? `, ${totals.skipped} skipped` : ""}`,
);
process.exitCode = totals.failed > 0 || totals.passed + totals.skipped === 0 ? 1 : 0;
