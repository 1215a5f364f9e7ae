/** A group of jobs with the same locks. It is active for at least `duration` and keeps workers busy for `work`. */
interface Vertex {
  readonly writes: readonly number[];
  readonly reads: readonly number[];
  readonly duration: number;
  readonly work: number;
}

/** The search then returns its best so far. A count and not a time, so that results are reproducible. */
const MAX_CONFLICT_TESTS = 20_000_000;

/**
 * The longest time found, above `atLeast`, for vertices that conflict pairwise, plus the workers' share
 * of all others that conflict with every one of them. Branch and bound, pruned by greedy colouring.
 */
export function heaviestClique(unsorted: readonly Vertex[], workers: number, atLeast: number): number {
  const vertices = [...unsorted].sort((a, b) => b.duration - a.duration);
  const conflicts = conflictMatrix(vertices);
  let best = atLeast;
  let testsLeft = MAX_CONFLICT_TESTS;

  /** `candidates`, longest first, each conflict with all of a clique that takes `time`. */
  function extend(time: number, candidates: readonly number[]): void {
    const work = candidates.reduce((sum, vertex) => sum + vertices[vertex].work, 0);
    best = Math.max(best, time + work / workers);

    // A clique holds at most one vertex of each colour, and a colour's first vertex is its longest.
    const colours: number[][] = [];
    let upperBound = time;
    for (const vertex of candidates) {
      const row = conflicts[vertex];
      const colour = colours.find((members) => members.every((member) => row[member] === 0));
      if (colour) colour.push(vertex);
      else {
        colours.push([vertex]);
        upperBound += vertices[vertex].duration;
      }
    }
    testsLeft -= (candidates.length * colours.length) / 2;

    const open = new Set(candidates);
    for (const colour of colours.reverse()) {
      for (const vertex of colour) {
        if (upperBound <= best || testsLeft < 0) return;
        open.delete(vertex);
        testsLeft -= open.size;
        const neighbours = [...open].filter((other) => conflicts[vertex][other] === 1);
        extend(time + vertices[vertex].duration, neighbours);
      }
      upperBound -= vertices[colour[0]].duration;
    }
  }

  extend(0, [...vertices.keys()]);
  return best;
}

function conflictMatrix(vertices: readonly Vertex[]): Uint8Array[] {
  const writers = new Map<number, number[]>();
  vertices.forEach(({ writes }, vertex) => {
    for (const account of writes) {
      if (!writers.has(account)) writers.set(account, []);
      writers.get(account)?.push(vertex);
    }
  });
  const rows = vertices.map(() => new Uint8Array(vertices.length));
  vertices.forEach(({ writes, reads }, vertex) => {
    for (const account of [...writes, ...reads]) {
      for (const writer of writers.get(account) ?? []) {
        rows[vertex][writer] = 1;
        rows[writer][vertex] = 1;
      }
    }
  });
  return rows;
}
