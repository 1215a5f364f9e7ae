// Given to `node --import`: prints the process's peak resident memory and CPU time as it exits.

import { existsSync, readFileSync, writeSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

if (isMainThread) {
  process.once("exit", () => {
    const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
    writeSync(2, `\npeak kB: ${maxRSS}\nCPU us: ${userCPUTime + systemCPUTime}\n`);
    // Linux only. The first field is the thread's time on a core, in nanoseconds.
    const own = `/proc/self/task/${process.pid}/schedstat`;
    if (existsSync(own)) writeSync(2, `main thread ns: ${readFileSync(own, "utf8")}`);
  });
}
