import {
  type BlockLimits,
  type ChainParameters,
  MAINNET_LIMITS,
  NEWEST_RULES,
  NUMERIC_PARAMETER_NAMES,
  NUMERIC_PARAMETERS,
  PARAMETER_NAMES,
} from "#bindings";
import { InputError, type Warn } from "../errors/input-error.js";
import type { Field } from "../text/fields.js";
import { LEDGER_VERSION, type LedgerHeader, MAX_SLOT } from "./records.js";
import { warnOfOtherKeys } from "./unknown-keys.js";

/** The keys of a header besides `ledger`. */
export const HEADER_KEYS = [
  "rules",
  "slot",
  "blockhashes",
  "leader",
  "limits",
  ...PARAMETER_NAMES,
  "wallClock",
  "anyBlockhash",
  "fetchedAtSlot",
  "sigverify",
  "served",
];
const LIMIT_KEYS = ["blockCost", "accountCost", "allocatedBytes", "entryBytes"] as const;

function readRules(field: Field): number {
  const rules = field.integer();
  if (rules > NEWEST_RULES) {
    throw new InputError(
      `this ledger was made under rules ${rules}, and this release knows rules up to ${NEWEST_RULES}; upgrade ringpack to a newer one`,
    );
  }
  if (rules === 0) throw field.mustBe(`a version of the rules, from 1 to ${NEWEST_RULES}`);
  return rules;
}

function readLimits(field: Field, warn: Warn): BlockLimits {
  const limits = { ...MAINNET_LIMITS };
  for (const name of LIMIT_KEYS) if (field.get(name).present) limits[name] = field.get(name).integer();
  warnOfOtherKeys(field, LIMIT_KEYS, warn);
  return limits;
}

function readParameters(record: Field): ChainParameters {
  const parameters: ChainParameters = {};
  for (const name of NUMERIC_PARAMETER_NAMES) {
    const field = record.get(name);
    if (!field.present) continue;
    const { min, max } = NUMERIC_PARAMETERS[name];
    const value = field.integer(max);
    if (value < min) throw field.mustBe(`${min} or more`);
    parameters[name] = value;
  }
  const features = record.get("deactivatedFeatures").optional?.items();
  if (features) parameters.deactivatedFeatures = features.map((feature) => feature.address());
  return parameters;
}

export function readHeader(record: Field, warn: Warn): LedgerHeader {
  const version = record.get("ledger").integer();
  if (version > LEDGER_VERSION) {
    throw new InputError(
      `this is a version ${version} ledger, and this release reads version ${LEDGER_VERSION}; upgrade ringpack to a newer one`,
    );
  }
  if (version !== LEDGER_VERSION)
    throw record.get("ledger").mustBe(`the format's version, ${LEDGER_VERSION}`);
  for (const key of ["transactions", "accounts"]) {
    if (record.has(key))
      throw record.get(key).fault("cannot stand in the header; give each a line of its own after it");
  }
  const limits = record.get("limits");
  const rules = record.get("rules");
  return {
    ...(rules.present && { rules: readRules(rules) }),
    slot: record.get("slot").optional?.integer(MAX_SLOT) ?? 0,
    blockhashes: (record.get("blockhashes").optional?.items() ?? []).map((hash) =>
      hash.address("a blockhash"),
    ),
    leader: record.get("leader").optional?.address(),
    limits: limits.present ? readLimits(limits, warn) : undefined,
    anyBlockhash: record.get("anyBlockhash").optional?.boolean(),
    sigverify: record.get("sigverify").optional?.boolean(),
    ...(record.get("wallClock").optional?.boolean() && { wallClock: true }),
    ...(record.get("fetchedAtSlot").present && { fetchedAtSlot: record.get("fetchedAtSlot").integer() }),
    ...readParameters(record),
  };
}
