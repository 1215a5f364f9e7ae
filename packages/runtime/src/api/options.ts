// The options of a runtime and of its methods, and how each is read.

import {
  describeValue,
  mustBe,
  optionsOf,
  Read,
  type Readers,
  rangeError,
  readFields,
  requireWholeNumber,
} from "#bindings";
import { POLICIES, type PolicyFactory, type PolicyName } from "#scheduler";
import type { ClusterTable } from "#tpu";
import {
  type AddressInput,
  addressText,
  type CheckedState,
  STARTING_STATE,
  type StartingState,
  WORKER_OPTIONS,
  type WorkerOptions,
} from "#worker";
import type { CloneLists } from "../cloning/clone-lists.js";
import type { PluginSource } from "../plugins/options.js";
import type { SubmitOptions } from "./submissions.js";

/** The chain, the workers and the scheduling of a {@link Runtime}. Every field is optional. */
export interface RuntimeOptions extends StartingState, WorkerOptions, CloneLists<AddressInput> {
  /** Start at this cluster's slot and time: an RPC address, or a moniker of the Solana CLI such as "devnet". */
  url?: string;
  /** Fetch each account from `url` when a transaction or a read first needs it. */
  fork?: boolean;
  /** A built-in policy's name, or your own. */
  policy?: PolicyName | PolicyFactory;
  /** How many transactions pack chooses among; 100,000 by default. */
  bufferSize?: number;
  /**
   * End a slot every so many milliseconds, pace its block, and evict the lowest priority from a full buffer, as a live
   * leader does. By default a slot ends only on `advanceSlot`, or when every waiting transaction needs another block.
   */
  slotMs?: number;
  /** Each runs on a thread of its own. Without `slotMs` the runtime waits for them, and they miss nothing. */
  plugins?: readonly PluginSource[];
  /** Called when a plugin throws, hangs or falls behind. By default that is printed on standard error. */
  onPluginWarning?: (message: string) => void;
  /** Where plugins get their node events. */
  cluster?: ClusterTable;
  /** Closes the runtime at once: what has not run is answered with `RUNTIME_CLOSED`. */
  signal?: AbortSignal;
}

/** For {@link Runtime.simulate}. */
export interface SimulateOptions {
  /** Check the signatures. False by default, as in Solana's RPC. */
  sigverify?: boolean;
  /** Use the latest blockhash in place of the transaction's. */
  replaceBlockhash?: boolean;
  /** Rejects the call when it aborts. */
  signal?: AbortSignal;
}

/** For {@link Runtime.listen}. */
export interface ListenOptions {
  /** JSON-RPC on this port of 127.0.0.1, and WebSocket on the next. By default, or for 0, any two that are free. */
  rpcPort?: number;
}

export type CheckedOptions = Omit<RuntimeOptions, keyof StartingState | keyof CloneLists | "policy"> &
  CheckedState &
  CloneLists & { policy?: PolicyFactory };

function readPolicy(policy: unknown): unknown {
  if (typeof policy === "function") return policy;
  if (typeof policy === "string" && Object.hasOwn(POLICIES, policy)) return POLICIES[policy as PolicyName];
  const names = Object.keys(POLICIES).join(", ");
  throw rangeError(`policy must be a function or one of ${names}, not ${describeValue(policy)}`);
}

function readCluster(cluster: unknown, name: string): unknown {
  if (typeof (cluster as ClusterTable).subscribe === "function") return cluster;
  throw mustBe(name, "a ClusterTable", cluster);
}

export const RUNTIME_OPTIONS: Readers<RuntimeOptions> = {
  ...STARTING_STATE,
  ...WORKER_OPTIONS,
  url: Read.string,
  fork: Read.boolean,
  clone: Read.list(addressText),
  maybeClone: Read.list(addressText),
  cloneUpgradeableProgram: Read.list(addressText),
  deepCloneAddressLookupTable: Read.list(addressText),
  policy: readPolicy,
  bufferSize: Read.number,
  slotMs: Read.number,
  plugins: Read.list(Read.unchecked),
  onPluginWarning: Read.function,
  cluster: readCluster,
  signal: Read.signal,
};

const SUBMIT_OPTIONS: Readers<SubmitOptions> = { logs: Read.boolean, signal: Read.signal };

const SIMULATE_OPTIONS: Readers<SimulateOptions> = {
  sigverify: Read.boolean,
  replaceBlockhash: Read.boolean,
  signal: Read.signal,
};

export const readRuntimeOptions = (options: unknown): CheckedOptions =>
  readFields(options, "the options of Runtime.start", RUNTIME_OPTIONS);

export function readListenOptions(options: unknown = {}): Required<ListenOptions> {
  const readers: Readers<ListenOptions> = { rpcPort: Read.number };
  const { rpcPort = 0 } = readFields<ListenOptions>(options, "the options of listen", readers);
  requireWholeNumber("rpcPort", rpcPort, 0, 65_534);
  return { rpcPort };
}

export const readSubmitOptions = (options: unknown): SubmitOptions =>
  options === undefined ? {} : readFields(options, "the options of a submission", SUBMIT_OPTIONS);

export const readSubmitAllOptions = (options: unknown = {}): Pick<SubmitOptions, "signal"> =>
  readFields(options, "the options of submitAll", {
    ...optionsOf("submit and stream", ["logs"]),
    signal: Read.signal,
  });

/** A simulation always has logs, so the options of a submission serve for one too. */
export const readSimulateOptions = (options: unknown = {}): SimulateOptions =>
  readFields(options, "the options of simulate", { ...SIMULATE_OPTIONS, logs: Read.boolean });
