// Rebuilds the call stack from the runtime's own log lines. A program cannot forge them: whatever it prints
// comes after a prefix such as "Program log: ", and stays one entry even if it holds line breaks.
import { Address } from "../addresses/well-known.js";

const RUNTIME_LINE = /^Program ([1-9A-HJ-NP-Za-km-z]{32,44}) (?:invoke \[(\d+)\]$|(success)$|failed: )/;
const TRUNCATED = "Log truncated";

/** Precompiles log nothing. */
export const PRECOMPILES: ReadonlySet<string | undefined> = new Set([
  Address.ED25519_PROGRAM,
  Address.SECP256K1_PROGRAM,
  Address.SECP256R1_PROGRAM,
]);

/** One invocation of a program. */
export interface Call {
  address: string | undefined;
  /** The position among the outer instruction's inner instructions; null for the outer instruction itself. */
  innerIndex: number | null;
}

/** What a log shows about one outer instruction, up to the first failure that it reports. */
export interface LogReading {
  /** Whether the log shows the instruction start. If not, `stack` and `innerCalls` are meaningless. */
  reached: boolean;
  /** The calls that were not seen to return, outermost first. */
  stack: Call[];
  innerCalls: number;
  /** The program of the first failure line. */
  failed: string | undefined;
  /** The program that returned just before that line, if none was called in between. */
  justReturned: string | undefined;
  /** Whether lines may be missing. Past its limit the runtime drops long lines, but still keeps those that fit. */
  hasGaps: boolean;
}

/** `programs` holds the program of each outer instruction. */
export function readLog(
  logs: readonly string[],
  programs: readonly (string | undefined)[],
  instructionIndex: number,
): LogReading {
  const log: LogReading = {
    reached: false,
    stack: [],
    innerCalls: 0,
    failed: undefined,
    justReturned: undefined,
    hasGaps: logs.length === 0,
  };
  const { stack } = log;
  let nextInstruction = 0;
  for (const line of logs) {
    if (line === TRUNCATED) log.hasGaps = true;
    const [, address, height, success] = RUNTIME_LINE.exec(line) ?? [];
    if (address === undefined) continue;

    if (height !== undefined) {
      const depth = Number(height) - 1;
      if (depth !== stack.length) log.hasGaps = true;
      if (depth === 0) {
        while (PRECOMPILES.has(programs[nextInstruction]) && programs[nextInstruction] !== address)
          nextInstruction++;
        log.reached = nextInstruction++ === instructionIndex && address === programs[instructionIndex];
        log.innerCalls = 0;
      }
      stack.splice(depth, Infinity, { address, innerIndex: depth === 0 ? null : log.innerCalls++ });
      log.justReturned = undefined;
      continue;
    }

    if (stack.at(-1)?.address !== address) log.hasGaps = true;
    if (success === undefined) {
      log.failed = address;
      return log;
    }
    const returning = stack.findLastIndex((call) => call.address === address);
    if (returning >= 0) stack.length = returning;
    log.justReturned = address;
  }
  // Some RPC providers truncate a log without the marker line.
  if (stack.length > 0) log.hasGaps = true;
  return log;
}
