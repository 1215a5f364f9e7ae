// Given to `node --import`: prints the process's peak resident memory and CPU time as it exits.

import { writeSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

if (isMainThread) {
  process.once("exit", () => {
    const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
    writeSync(2, `\npeak kB: ${maxRSS}\nCPU us: ${userCPUTime + systemCPUTime}\n`);
  });
}
