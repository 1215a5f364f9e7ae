/** The version of the rules that new chains run under. `packages/worker/src/bank/rules.ts` lists what each one does. */
export const NEWEST_RULES = 2;

/** The settings of a chain that `solana-test-validator` has too. They are fixed when it starts. */
export interface ChainParameters {
  /**
   * The balance that makes an account exempt from rent, for each byte of its data and of 128 more. By default
   * mainnet's 5,080; `solana-test-validator` has 6,960.
   */
  lamportsPerByte?: number;
  /** 32 or more; 432,000 by default. */
  slotsPerEpoch?: number;
  /** The addresses of feature gates to switch off. */
  deactivatedFeatures?: readonly string[];
  /** The compute units that every transaction may use, whatever it asks for. Fees still follow from what it asks for. */
  computeUnitLimit?: number;
  /** A transaction's logs are cut off after this many bytes; 10,000 by default. */
  logBytesLimit?: number;
  /** The Clock's time in the first slot, in seconds since 1970; 0 by default. */
  unixTime?: number;
  /** For how many slots a blockhash may be used: 150 (the default) to 100,000. */
  maxBlockhashAge?: number;
}

/** The parameters that are whole numbers. At the highest rent, a 10 MiB account's minimum is still exact in a double. */
export const NUMERIC_PARAMETERS = {
  lamportsPerByte: { min: 0, max: 800_000_000, byDefault: 5080 },
  slotsPerEpoch: { min: 32, max: Number.MAX_SAFE_INTEGER, byDefault: 432_000 },
  computeUnitLimit: { min: 0, max: Number.MAX_SAFE_INTEGER, byDefault: undefined },
  logBytesLimit: { min: 0, max: Number.MAX_SAFE_INTEGER, byDefault: 10_000 },
  unixTime: { min: 0, max: 2 ** 42, byDefault: 0 },
  maxBlockhashAge: { min: 150, max: 100_000, byDefault: 150 },
} as const;

export const NUMERIC_PARAMETER_NAMES = Object.keys(NUMERIC_PARAMETERS) as (keyof typeof NUMERIC_PARAMETERS)[];

export const PARAMETER_NAMES: readonly (keyof ChainParameters)[] = [
  ...NUMERIC_PARAMETER_NAMES,
  "deactivatedFeatures",
];

/** The parameters of `source` that are not the default, in a form in which equal settings are equal values. */
export function changedParameters(source: ChainParameters): ChainParameters {
  const changed: ChainParameters = {};
  for (const name of NUMERIC_PARAMETER_NAMES) {
    if (source[name] !== undefined && source[name] !== NUMERIC_PARAMETERS[name].byDefault)
      changed[name] = source[name];
  }
  if (source.deactivatedFeatures?.length)
    changed.deactivatedFeatures = [...new Set(source.deactivatedFeatures)].sort();
  return changed;
}
