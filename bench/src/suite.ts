/** One subject of `npm run bench`. A suite gets seconds: the whole command should take a few minutes. */
export interface Suite {
  /** The same as its entry in main.ts. */
  readonly name: string;
  /** What is inside the timing, and what is not. */
  readonly timed: string;
  /** Throws when a result is wrong (use `node:assert`). A missed target is a row, not an error. */
  run(): Promise<Row[]>;
}

export type Bound = { readonly atLeast: number } | { readonly atMost: number };

/** The target is what must hold now; the goal is what we aim for. */
export interface Aims {
  readonly target?: Bound;
  readonly goal?: Bound;
}

export interface Verdicts {
  readonly target?: Bound & { readonly met: boolean };
  readonly goal?: Bound & { readonly met: boolean };
}

/** The median of the rounds, and their extremes. */
export interface Spread {
  readonly median: number;
  readonly low: number;
  readonly high: number;
}

/** Our figure beside a peer's. The aims bound `ratio`, which is always ours divided by the peer's. */
export interface ComparisonRow extends Verdicts {
  readonly kind: "comparison";
  readonly name: string;
  readonly unit: string;
  readonly peerName: string;
  readonly rounds: number;
  readonly ours: Spread;
  readonly peer: Spread;
  readonly ratio: Spread;
}

/** A figure with no peer. The aims bound `value`. */
export interface FigureRow extends Verdicts {
  readonly kind: "figure";
  readonly name: string;
  readonly unit: string;
  readonly value: Spread;
}

export interface SkippedRow {
  readonly kind: "skipped";
  readonly name: string;
  readonly note: string;
}

export type Row = ComparisonRow | FigureRow | SkippedRow;

/** Measures once, and gives a figure in the row's unit. */
export type Round = () => number | Promise<number>;

export interface Comparison extends Aims {
  readonly name: string;
  /** With a time ("ns") the target is an `atMost`; with a rate ("tx/s") it is an `atLeast`. */
  readonly unit: string;
  readonly peerName: string;
  readonly ours: Round;
  readonly peer: Round;
  /** Five by default. */
  readonly rounds?: number;
}

/** Runs each side once a round, reversing the order each time, so that a change in the machine's load hits all. */
export async function inTurns<Side extends string, Result>(
  rounds: number,
  sides: Record<Side, () => Result | Promise<Result>>,
): Promise<Record<Side, Result[]>> {
  const names = Object.keys(sides) as Side[];
  const results = {} as Record<Side, Result[]>;
  for (const side of names) results[side] = [];
  for (let round = 0; round < rounds; round++) {
    for (const side of round % 2 === 0 ? names : names.toReversed()) results[side].push(await sides[side]());
  }
  return results;
}

/** Measures the two sides in turns. */
export async function compare({ ours, peer, rounds = 5, ...labels }: Comparison): Promise<ComparisonRow> {
  const figures = await inTurns(rounds, { ours, peer });
  return ratioRow(labels, figures.ours, figures.peer);
}

/** A row from both sides' figures, one for each round. */
export function ratioRow(
  { name, unit, peerName, ...aims }: Omit<Comparison, "ours" | "peer" | "rounds">,
  ourFigures: number[],
  peerFigures: number[],
): ComparisonRow {
  const ours = spreadOf(name, ourFigures);
  const peer = spreadOf(name, peerFigures);
  const ratios = ourFigures.map((value, round) => value / peerFigures[round]);
  const ratio = spreadOf(name, ratios);
  const rounds = ratios.length;
  return { kind: "comparison", name, unit, peerName, rounds, ours, peer, ratio, ...judge(ratio, aims) };
}

/** A row from one measurement, or from several rounds of it. */
export function figure(name: string, unit: string, values: number | number[], aims: Aims = {}): FigureRow {
  const value = spreadOf(name, [values].flat());
  return { kind: "figure", name, unit, value, ...judge(value, aims) };
}

export function skipped(name: string, note: string): SkippedRow {
  return { kind: "skipped", name, note };
}

function spreadOf(name: string, values: number[]): Spread {
  if (values.length === 0 || !values.every(Number.isFinite)) {
    throw new Error(`"${name}" needs finite figures, and measured [${values.join(", ")}]`);
  }
  const sorted = values.toSorted((a, b) => a - b);
  const last = sorted.length - 1;
  const median = (sorted[Math.floor(last / 2)] + sorted[Math.ceil(last / 2)]) / 2;
  return { median, low: sorted[0], high: sorted[last] };
}

function judge({ median }: Spread, { target, goal }: Aims): Verdicts {
  const verdict = (bound: Bound) => ({
    ...bound,
    met: "atLeast" in bound ? median >= bound.atLeast : median <= bound.atMost,
  });
  return { target: target && verdict(target), goal: goal && verdict(goal) };
}
