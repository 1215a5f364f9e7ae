import { fstatSync, statSync } from "node:fs";
import { devNull } from "node:os";
import { InputError } from "../errors/input-error.js";
import { isProgramFile } from "../format/programs.js";
import { filesIn } from "../input/input-folders.js";
import { findAccountFile, type InputOptions } from "../input/option-records.js";
import { isStandardInput } from "../text/input-file.js";
import { type FileUse, refuseIfInUse } from "./file-locks.js";
import { identityOf, locateOutput } from "./output-target.js";

/** The other options that name a file. */
interface OtherFiles {
  plugin?: readonly string[];
  policy?: string;
  identity?: string;
  stakes?: string;
  mint?: string;
  config?: string;
  /** What plugins append to. */
  logs?: readonly string[];
  /** The output that is this server's own ledger. The journal locks it, and replaces it only if it is empty. */
  journal?: string;
}

const LOG = "the plugin's output";

/** Inputs that are missing are left to the reader to report. */
function addInput(path: string, inputs: Map<string, string>, openFolder: boolean): void {
  try {
    const stats = isStandardInput(path) ? fstatSync(0, { bigint: true }) : statSync(path, { bigint: true });
    if (stats.isFile()) inputs.set(identityOf(stats), path === "-" ? "on standard input" : path);
    if (stats.isDirectory() && openFolder) for (const file of filesIn(path)) addInput(file, inputs, false);
  } catch {}
}

/**
 * Refuses, before any work is done, outputs that cannot be written or that would replace an input, each other or a
 * file in use, under whatever name. `outputs` are paths, or paths by option (`{"--out": path}`); undefined ones are ignored.
 */
export function checkOutputs(
  outputs: readonly (string | undefined)[] | Record<string, string | undefined>,
  inputPaths: readonly string[],
  options: InputOptions & OtherFiles = {},
): void {
  const inputs = new Map<string, string>();
  const { account = [], bpfProgram = [], upgradeableProgram = [] } = options;
  const optionPaths = [
    ...account.flatMap(({ address, file }) => [address, findAccountFile(file)]),
    ...[...bpfProgram, ...upgradeableProgram].flatMap((values) => Object.values(values)),
    ...(options.accountDir ?? []),
  ];
  for (const path of [...inputPaths, ...optionPaths]) addInput(path, inputs, true);
  const { plugin = [], policy, identity, stakes, mint, config } = options;
  // A built-in policy's name is not a path, even if a file has that name.
  for (const path of [...plugin, policy?.includes(".") && policy, identity, stakes, mint, config])
    if (path) addInput(path, inputs, false);

  const discarded = identityOf(statSync(devNull, { bigint: true }));
  const taken = new Map<string, string>();
  const logs = new Set<string>();
  const written = [
    ...Object.entries(outputs).map(([option, path]) => [
      Array.isArray(outputs) ? "the output" : option,
      path,
    ]),
    ...(options.logs ?? []).map((path) => [LOG, path]),
  ];
  for (const [option, path] of written) {
    if (path === undefined) continue;
    const name = `${option} ${path}`;
    const target = locateOutput(path);
    if (target.identity === discarded) continue;
    // Plugins may share a file or a stream, since each writes whole lines.
    if (
      option === LOG &&
      (logs.has(target.identity) || (target.kind !== "file" && !inputs.has(target.identity)))
    )
      continue;
    if (option === LOG) logs.add(target.identity);
    const isJournal = option !== LOG && path === options.journal;
    const input = isJournal && target.stats?.size ? undefined : inputs.get(target.identity);
    if (input) throw new InputError(`${name} would overwrite the input ${input}; write to another file`);
    // Any line of a ledger may name a program file, so no program is ever replaced.
    if (target.kind === "file" && target.stats && isProgramFile(path)) {
      throw new InputError(`${name} would overwrite a program; write to another file`);
    }
    const other = taken.get(target.identity);
    if (other) throw new InputError(`${other} and ${name} are the same file; give each its own`);
    taken.set(target.identity, name);
    const uses: FileUse[] = option === LOG ? ["ledger", "output"] : ["ledger", "output", "log"];
    if (!isJournal) refuseIfInUse(path, target, uses);
  }
}
