import { isDeepStrictEqual } from "node:util";
import { changedParameters, NEWEST_RULES, PARAMETER_NAMES } from "#bindings";
import { describePlace, InputError, type Place, printWarning, type Warn } from "../errors/input-error.js";
import { type Batches, type InputRecord, isState } from "../format/records.js";
import { displayName } from "../text/input-file.js";
import { FileCursor } from "./file-cursor.js";
import { expandPaths } from "./input-folders.js";
import { hasAccountOptions, type InputOptions, readOptionRecords } from "./option-records.js";

export interface ReadOptions extends InputOptions {
  /** Called for input that is skipped or unknown. By default that is printed on standard error. */
  onWarning?: Warn;
}

type Header = Extract<InputRecord, { kind: "header" }>;

const NO_TRACE = "--slots picks a part of a banking trace, and no input is one";

function mixedInput(recorded: Place, executable: string): InputError {
  return new InputError(
    `recorded transactions (getBlock or getTransaction replies) hold no account data and are only simulated, ` +
      `so they cannot run together with ${executable}; run them apart`,
    recorded,
  );
}

/** Several ledgers share one starting state, so their headers must agree. */
function mergeHeaders(first: Header, next: Header): Header {
  const [left, right] = [first, next].map((header) => ({ ...header, ...changedParameters(header) }));
  for (const key of ["slot", "leader", "limits", ...PARAMETER_NAMES] as const) {
    if (left[key] === undefined || right[key] === undefined || isDeepStrictEqual(left[key], right[key]))
      continue;
    throw new InputError(
      `this ledger's "${key}" differs from that of ${first.file}; run them one at a time`,
      next,
    );
  }
  return {
    ...next,
    ...first,
    // A combination of ledgers runs under the newest rules.
    ...(first.rules !== next.rules && { rules: NEWEST_RULES }),
    blockhashes: [...new Set([...first.blockhashes, ...next.blockhashes])],
    leader: first.leader ?? next.leader,
    limits: first.limits ?? next.limits,
    anyBlockhash: first.anyBlockhash || next.anyBlockhash,
    // One ledger that skipped signature checks must not switch them off for the others.
    sigverify: first.sigverify === false ? next.sigverify : first.sigverify,
  };
}

async function* readRecorded(cursors: FileCursor[], first: Place, options: InputOptions): Batches {
  if (options.slots) throw new InputError(NO_TRACE);
  if (hasAccountOptions(options)) {
    throw mixedInput(first, "--account, --account-dir or --bpf-program");
  }
  for (const cursor of cursors) {
    yield* cursor.takeWhile(({ kind }) => kind === "recorded");
    const other = await cursor.peek();
    if (other) throw mixedInput(first, `the ${other.kind} at ${describePlace(other)}`);
  }
}

async function* readExecutable(
  cursors: FileCursor[],
  first: Place,
  options: InputOptions,
  warn: Warn,
): Batches {
  const refuse = (record: InputRecord) => mixedInput(record, `what ${describePlace(first)} holds`);
  const withState: FileCursor[] = [];
  let header: Header | undefined;
  for (const cursor of cursors) {
    const record = await cursor.peek();
    if (record?.kind === "recorded") throw refuse(record);
    if (record?.kind === "header") {
      header = header ? mergeHeaders(header, record) : record;
      cursor.skip();
    } else if (cursors.length > 1) {
      await cursor.suspend();
    }
    if (record && (record.kind === "header" || isState(record))) withState.push(cursor);
  }
  const fromOptions = await readOptionRecords(options, warn);
  header ??= { kind: "header", file: first.file, line: 0, slot: 0, blockhashes: [] };
  const hasTrace = cursors.some(({ isTrace }) => isTrace);
  if (options.slots && !hasTrace) throw new InputError(NO_TRACE);
  // A trace records only the blockhashes around its validator's own slots.
  if (options.anyBlockhash || hasTrace) header.anyBlockhash = true;
  if (hasTrace && withState.length + fromOptions.length === 0) header.stateless = true;
  let noBlockhashes = header.line === 0 && !header.anyBlockhash;
  yield [header];

  for (const cursor of withState) yield* cursor.takeWhile(isState);
  if (fromOptions.length > 0) yield fromOptions;

  for (const cursor of cursors) {
    const next = await cursor.peek();
    if (next && noBlockhashes) {
      warn(
        `${next.file}: no ledger header lists a blockhash, so only nonce transactions are valid; add --any-blockhash to accept the rest`,
      );
      noBlockhashes = false;
    }
    yield* cursor.takeWhile(({ kind }) => kind !== "header" && kind !== "recorded");
    const other = await cursor.peek();
    if (other?.kind === "recorded") throw refuse(other);
    if (other)
      throw new InputError(
        "a ledger's header must be its first record; give several ledgers as separate files",
        other,
      );
  }
}

/**
 * Reads files, folders and standard input (`-`) as one stream of records, in batches (none empty) and in bounded
 * memory. The stream has one of two shapes:
 *
 * - only `recorded` records, file after file; or
 * - exactly one `header` (merged from all ledgers; made up, with `line` 0, if there is none), then the accounts and
 *   programs with which each file starts, then those of the options, then the rest of each file in turn.
 *
 * @throws InputError
 */
export async function* readInputs(paths: readonly string[], options: ReadOptions = {}): Batches {
  const warn = options.onWarning ?? printWarning;
  const cursors = (await expandPaths(paths, warn)).map((files) => new FileCursor(files, warn, options.slots));
  try {
    let first: InputRecord | undefined;
    for (const cursor of cursors) first ??= await cursor.peek();
    if (first?.kind === "recorded") yield* readRecorded(cursors, first, options);
    else
      yield* readExecutable(
        cursors,
        first ?? { file: displayName(paths[0] ?? "(options)"), line: 0 },
        options,
        warn,
      );
  } finally {
    for (const cursor of cursors) await cursor.close();
  }
}
