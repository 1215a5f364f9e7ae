// What the host and the workers share about compiled programs.

import { DECLINE_REASONS, type DeclineReason, type Translation } from "#sbpf";

export const COMPILE_MODES = ["auto", "always", "never", "verify"] as const;

/**
 * When programs are compiled to WebAssembly. `auto` compiles one once it has run often enough to repay that. `verify` is
 * `always`, and also runs each transaction in LiteSVM: a difference stops the workers with an error.
 */
export type CompileMode = (typeof COMPILE_MODES)[number];

/** A program that a worker asks the host to have translated. */
export interface TranslationRequest {
  key: Uint8Array;
  /** Of its ELF file. */
  digest: string;
  elf: Uint8Array;
}

/** The host's answer, which goes to every worker. */
export interface TranslatedProgram extends Omit<TranslationRequest, "elf"> {
  /** Null if the program cannot be translated. */
  translation: Translation | null;
}

/** A worker's connection to the host. */
export interface CompilerLink {
  /** The words of `ProgramHeat`. */
  heat: SharedArrayBuffer;
  request(request: TranslationRequest): void;
  /** Stops the pool, because compiled code and LiteSVM disagree. */
  reportDifference(message: string): never;
}

/** The host writes how many transactions wait to run. The workers' counters follow, on other cache lines. */
export const HeatWord = { WAITING: 0, FIRST_COUNTER: 16, COUNTERS: 4096 } as const;

export const createHeatCounters = (): SharedArrayBuffer =>
  new SharedArrayBuffer(4 * (HeatWord.FIRST_COUNTER + HeatWord.COUNTERS));

/** What the compiled back end did with a transaction. A reason for declining follows these, in its own order. */
export const CompileOutcome = { NOT_OFFERED: 0, EXECUTED: 1, FIRST_DECLINE: 2 } as const;

export const outcomeOfDecline = (reason: DeclineReason): number =>
  CompileOutcome.FIRST_DECLINE + DECLINE_REASONS.indexOf(reason);

/** Of the included transactions, how many ran compiled, and how many were left to LiteSVM, by reason. */
export interface CompileCounts {
  executed: number;
  declined: Partial<Record<DeclineReason, number>>;
}

export class CompileTally {
  private readonly byOutcome = new Float64Array(CompileOutcome.FIRST_DECLINE + DECLINE_REASONS.length);

  static sum(all: readonly CompileCounts[]): CompileCounts {
    const total = new CompileTally();
    for (const { executed, declined } of all) {
      total.byOutcome[CompileOutcome.EXECUTED] += executed;
      for (const reason of DECLINE_REASONS)
        total.byOutcome[outcomeOfDecline(reason)] += declined[reason] ?? 0;
    }
    return total.counts;
  }

  add(outcome: number): void {
    this.byOutcome[outcome]++;
  }

  /** The commonest reason comes first. */
  get counts(): CompileCounts {
    const declined = DECLINE_REASONS.map(
      (reason) => [reason, this.byOutcome[outcomeOfDecline(reason)]] as const,
    )
      .filter(([, count]) => count > 0)
      .sort((left, right) => right[1] - left[1]);
    return { executed: this.byOutcome[CompileOutcome.EXECUTED], declined: Object.fromEntries(declined) };
  }
}
