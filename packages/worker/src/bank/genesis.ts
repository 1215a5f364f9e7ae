import {
  type BlockLimits,
  type ChainParameters,
  changedParameters,
  MAINNET_LIMITS,
  NEWEST_RULES,
  NUMERIC_PARAMETER_NAMES,
  NUMERIC_PARAMETERS,
  rangeError,
  requireLimits,
  typeError,
} from "#bindings";
import { decodeAddress } from "./addresses.js";
import type { ChainStart } from "./blockhashes.js";
import { rulesOf } from "./rules.js";

/** How a chain starts. */
export interface ChainOptions extends ChainParameters {
  /** The first slot; 0 by default. */
  slot?: number;
  /** Blockhashes (base58) that are valid in the first slot and age from there. By default one is generated. */
  blockhashes?: readonly string[];
  /** Accept every blockhash, at any age. */
  anyBlockhash?: boolean;
  /** An address that is credited its share of the fees at the end of each slot. */
  leader?: string;
  /** What a block may hold; mainnet's by default. `Infinity` lifts a limit. */
  limits?: Partial<BlockLimits>;
}

/** With what only a ledger's header sets. */
export interface GenesisOptions extends ChainOptions {
  /** The version of the rules; the newest by default. */
  rules?: number;
  /** The chain began at the machine's time, and catches up with it whenever it keeps real time. */
  wallClock?: boolean;
}

/** What is fixed when a chain starts, with the defaults filled in. */
export interface Genesis extends ChainStart, Required<Omit<ChainParameters, "computeUnitLimit">> {
  rules: number;
  computeUnitLimit?: number;
  wallClock: boolean;
  limits: BlockLimits;
  /** Credited its share of the fees at the end of each slot. */
  leader?: string;
  /** Accept every blockhash, at any age. */
  anyBlockhash: boolean;
}

const ACCOUNT_OVERHEAD_BYTES = 128;

/** The least balance of an account with this much data. */
export const rentExemptMinimum = ({ lamportsPerByte }: Genesis, dataLength: number): number =>
  (ACCOUNT_OVERHEAD_BYTES + dataLength) * lamportsPerByte;

function parametersOf(options: ChainParameters): ChainParameters {
  const { deactivatedFeatures = [] } = options;
  if (!Array.isArray(deactivatedFeatures))
    throw typeError("deactivatedFeatures must be an array of addresses");
  for (const feature of deactivatedFeatures) decodeAddress(feature, "a deactivated feature");
  const parameters: ChainParameters = {
    deactivatedFeatures: [],
    ...changedParameters({ deactivatedFeatures }),
  };
  for (const name of NUMERIC_PARAMETER_NAMES) {
    const { min, max, byDefault } = NUMERIC_PARAMETERS[name];
    const given: unknown = options[name] ?? byDefault;
    const value = typeof given === "bigint" ? Number(given) : (given as number | undefined);
    if (value !== undefined && !(Number.isInteger(value) && value >= min && value <= max))
      throw rangeError(`${name} must be a whole number from ${min} to ${max}, not ${given}`);
    parameters[name] = value;
  }
  return parameters;
}

function limitsOf(given: Partial<BlockLimits> | undefined, rules: number): BlockLimits {
  const blockCost = given?.blockCost ?? MAINNET_LIMITS.blockCost;
  return {
    blockCost,
    accountCost: given?.accountCost ?? MAINNET_LIMITS.accountCost,
    allocatedBytes: given?.allocatedBytes ?? MAINNET_LIMITS.allocatedBytes,
    // Lifting the cost limit also lifts the default limit on entry bytes.
    entryBytes: given?.entryBytes ?? (blockCost === Infinity ? Infinity : rulesOf(rules).entryBytes),
  };
}

export function genesisOf(options: GenesisOptions): Genesis {
  const { slot = 0, blockhashes = [], anyBlockhash = false, leader } = options;
  const { rules = NEWEST_RULES, wallClock = false } = options;
  if (!Number.isSafeInteger(slot) || slot < 0) throw rangeError(`slot must be a whole number, not ${slot}`);
  for (const blockhash of blockhashes) decodeAddress(blockhash, "a blockhash");
  if (leader !== undefined) decodeAddress(leader, "leader");
  const limits = limitsOf(options.limits, rules);
  requireLimits(limits);
  const start = { rules, slot, blockhashes: [...blockhashes], anyBlockhash, leader, wallClock };
  return { ...start, ...parametersOf(options), limits } as Genesis;
}
