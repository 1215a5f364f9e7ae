import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError, type Warn } from "../errors/input-error.js";
import { cannotRead, isStandardInput, statInput } from "../text/input-file.js";
import { readText } from "../text/text-stream.js";
import { probeTraceFile } from "../traces/trace-files.js";

/** In a folder, a file named like this is an input whatever it holds, so that damage to it is reported. */
const INPUT_NAME = /\.(json|jsonl|ndjson)(\.gz)?$/i;
/** How an input begins: with JSON, or with a transaction after any comments. */
const INPUT_START = /^(\s|#[^\r\n]*[\r\n])*(\{\s*"|\[\s*[{["]|"?[A-Za-z0-9+/]{128})/;

/** Sorts `block-9` before `block-10`, the same in every locale. */
function sortKey(name: string): string {
  return `${name.replace(/\d+/g, (digits) => digits.padStart(20, "0"))}\0${name}`;
}

/** A folder's entries in order of name, without hidden ones and editors' backups. */
export function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => !name.startsWith(".") && !/(~|\.bak|\.orig)$/.test(name))
      .map((name) => ({ name, key: sortKey(name) }))
      .sort((first, second) => (first.key < second.key ? -1 : 1))
      .map(({ name }) => join(folder, name));
  } catch (error) {
    throw cannotRead(folder, error);
  }
}

async function holdsInput(path: string): Promise<boolean> {
  if (INPUT_NAME.test(path)) return !statInput(path).isDirectory();
  try {
    if (!statSync(path).isFile()) return false;
    if ((await probeTraceFile(path)) !== undefined) return true;
    for await (const text of readText(path)) return INPUT_START.test(text.slice(0, 4096));
  } catch {
    // Not text, so not an input. The caller names what it skips.
  }
  return false;
}

/** A validator's ledger folder stands for the trace in it. */
function traceFolderOr(folder: string): string {
  const trace = join(folder, "banking_trace");
  return existsSync(join(folder, "genesis.bin")) && existsSync(trace) ? trace : folder;
}

/** Each file alone, but for those of a banking trace, which go together, oldest first, in the place of the first. */
async function groupTrace(files: readonly string[]): Promise<string[][]> {
  const inputs: string[][] = [];
  const trace: string[] = [];
  const startsMs = new Map<string, number>();
  for (const file of files) {
    const mayBePart = files.length > 1 && !isStandardInput(file) && !INPUT_NAME.test(file);
    const startMs = mayBePart ? await probeTraceFile(file) : undefined;
    if (startMs === undefined) inputs.push([file]);
    else {
      if (trace.push(file) === 1) inputs.push(trace);
      startsMs.set(file, startMs);
    }
  }
  trace.sort((first, second) => (startsMs.get(first) ?? 0) - (startsMs.get(second) ?? 0));
  return inputs;
}

/** The inputs that `paths` stand for, in order, each as its files. Fails at once if one is missing. */
export async function expandPaths(paths: readonly string[], warn: Warn): Promise<string[][]> {
  if (paths.filter(isStandardInput).length > 1)
    throw new InputError("standard input (-) can be read only once");
  const files: string[] = [];
  for (const path of paths) {
    if (path === "") throw new InputError("an input's file name is empty");
    if (isStandardInput(path) || !statInput(path).isDirectory()) {
      files.push(path);
      continue;
    }
    const before = files.length;
    const skipped: string[] = [];
    for (const file of filesIn(traceFolderOr(path))) ((await holdsInput(file)) ? files : skipped).push(file);
    if (files.length === before) {
      throw new InputError("this folder holds no input files (folders inside it are not read)", {
        file: path,
        line: 0,
      });
    }
    if (skipped.length === 0) continue;
    const more = skipped.length > 5 ? ` and ${skipped.length - 5} more` : "";
    warn(`${path}: skipped what is not an input file: ${skipped.slice(0, 5).join(", ")}${more}`);
  }
  return groupTrace(files);
}
