import type { PolicyContext, TransactionId } from "../../policy.js";

/** Before any reply, transactions are assumed to use their whole estimate, with the weight of this many replies. */
const PRIOR_REPLIES = 4;
/** Per kind: the weight of the broader forecast, in replies. Size alone predicts little. */
const BROADER_REPLIES = [1, 0.4, 0.4];
/** A kind averages about this many of its latest replies. */
const WINDOW_REPLIES = 64;
/** For unknown programs, this share of the predicted unused cost is added to the forecast. */
const UNKNOWN_PROGRAM_MARGIN = 0.25;
/** That margin shrinks with each reply, and is gone after this many. */
const TRUSTED_REPLIES = 8;
/** A reply is a miss if the forecast is off by more than this share. */
const TOLERANCE = 1 / 16;
/** Lamports of any fee that are burned, and so are not part of the reward. */
const MIN_BURN = 2500;
const TABLE_BITS = 12;

// A row of the table.
const KEY = 0;
const REPLIES = 1;
const USED = 2;
const REQUESTED = 3;
/** The row for all transactions together. */
const ALL_TRANSACTIONS = 0;

export const isOff = (forecast: number, actual: number): boolean =>
  Math.abs(actual - forecast) > TOLERANCE * actual;

const mix = (key: number, feature: number): number =>
  Math.imul((key ^ (key >>> 15)) + feature + 1, 0x9e3779b1);
const rowOf = (key: number): number => 4 * (1 + (key >>> (32 - TABLE_BITS)));

/**
 * Learns from replies what share of its estimate a transaction really uses. Senders request several times what they
 * need, but similar transactions over-request by similar ratios.
 *
 * Each transaction is of three kinds, from broad to narrow: its rough size (estimate and accounts); its programs; and
 * its programs with its exact request. Each kind refines the broader forecast, weighted by its number of replies.
 */
export class CostForecast {
  /** How many replies have changed it. */
  updates = 0;
  /** Of two kinds that hash to one row, the later takes it. */
  private readonly rows = new Float64Array(4 * ((1 << TABLE_BITS) + 1));
  /** The keys of the transaction last classified. */
  private readonly kinds = new Int32Array(3);
  /** The share forecast for those kinds; negative once a reply has outdated it. */
  private lastShare = -0.5;

  constructor(private readonly context: PolicyContext) {}

  /** The expected cost, a whole number from the estimate's fixed part up to the estimate. */
  cost(transaction: TransactionId): number {
    const { context, rows, kinds } = this;
    const fixed = context.fixedCost(transaction);
    const requested = context.cost(transaction) - fixed;
    if (this.classify(transaction, requested) && this.lastShare >= 0) return this.costAt(fixed, requested);
    let share = this.blend(ALL_TRANSACTIONS, 1, PRIOR_REPLIES);
    for (let kind = 0; kind < kinds.length; kind++) {
      const row = rowOf(kinds[kind]);
      if (rows[row + KEY] === kinds[kind]) share = this.blend(row, share, BROADER_REPLIES[kind]);
    }
    const programs = rowOf(kinds[1]);
    const replies = rows[programs + KEY] === kinds[1] ? rows[programs + REPLIES] : 0;
    // A low forecast takes room from better transactions; a high one only delays this one.
    if (replies < TRUSTED_REPLIES) share += ((1 - share) * UNKNOWN_PROGRAM_MARGIN) / (1 + replies) ** 2;
    this.lastShare = share;
    return this.costAt(fixed, requested);
  }

  /** Fees per expected cost. */
  value(transaction: TransactionId): number {
    return (this.context.reward(transaction) + MIN_BURN) / this.cost(transaction);
  }

  /** Returns whether the reply is a miss. */
  answered(transaction: TransactionId, actualCost: number): boolean {
    // No forecast is below the fixed cost.
    const error = Math.abs(
      Math.max(actualCost, this.context.fixedCost(transaction)) - this.cost(transaction),
    );
    if (error > 0) this.learn(transaction, actualCost);
    return error > TOLERANCE * actualCost;
  }

  private learn(transaction: TransactionId, actualCost: number): void {
    const { context, rows, kinds } = this;
    const fixed = context.fixedCost(transaction);
    const requested = context.cost(transaction) - fixed;
    if (requested <= 0) return;
    const used = Math.min(requested, Math.max(0, actualCost - fixed));
    this.classify(transaction, requested);
    this.lastShare = -0.5;
    this.updates++;
    this.record(ALL_TRANSACTIONS, used, requested);
    for (let kind = 0; kind < kinds.length; kind++) {
      const row = rowOf(kinds[kind]);
      if (rows[row + KEY] !== kinds[kind]) {
        rows[row + KEY] = kinds[kind];
        rows[row + REPLIES] = rows[row + USED] = rows[row + REQUESTED] = 0;
      }
      this.record(row, used, requested);
    }
  }

  private costAt(fixed: number, requested: number): number {
    return Math.max(1, fixed + Math.round(this.lastShare * requested));
  }

  /** Returns whether it is of the same kinds as the transaction before. */
  private classify(transaction: TransactionId, requested: number): boolean {
    const { context, kinds } = this;
    const accounts = context.accountCount(transaction);
    const programs = context.programsHash(transaction);
    const size = kinds[0];
    const request = kinds[2];
    // The request to within a factor of two, and the number of accounts to within a factor of sqrt(2).
    kinds[0] = mix(Math.clz32(requested) << 8, Math.clz32(accounts * accounts));
    kinds[1] = mix(programs, 1);
    kinds[2] = mix(kinds[1], requested | 0);
    return kinds[0] === size && kinds[2] === request;
  }

  private blend(row: number, broader: number, broaderReplies: number): number {
    const { rows } = this;
    const replies = rows[row + REPLIES];
    if (replies === 0) return broader;
    const share = rows[row + USED] / rows[row + REQUESTED];
    return share + ((broader - share) * broaderReplies) / (replies + broaderReplies);
  }

  private record(row: number, used: number, requested: number): void {
    const { rows } = this;
    const kept = rows[row + REPLIES] < WINDOW_REPLIES ? 1 : 1 - 1 / WINDOW_REPLIES;
    rows[row + REPLIES] = Math.min(WINDOW_REPLIES, rows[row + REPLIES] + 1);
    rows[row + USED] = rows[row + USED] * kept + used;
    rows[row + REQUESTED] = rows[row + REQUESTED] * kept + requested;
  }
}
