import type { Placement } from "#scheduler";
import { round, ticks } from "./axes.js";
import type { BoundedRun } from "./comparison.js";
import { html, type Markup } from "./markup.js";

const TIMELINE = { left: 112, width: 960, gap: 14, axis: 20 };

/** A band per run and a row per worker, on one time axis. `colourOf` names a transaction's CSS class. */
export function timelines(runs: readonly BoundedRun[], colourOf: (transaction: number) => string): Markup {
  const { left, width, gap, axis } = TIMELINE;
  const { workers } = runs[0];
  const row = Math.max(3, Math.min(20, Math.floor(64 / workers)));
  const band = Math.max(32, row * workers);
  const height = runs.length * (band + gap) + axis;
  const longest = Math.max(1, ...runs.map((run) => run.simulation.makespan));
  const x = (time: number) => round(left + (time / longest) * width);

  const grid = ticks(longest / 1000, 10).map(
    (tick) => html`<path class="grid" d="M${x(tick * 1000)} 0V${height - axis}"/>
<text class="middle" x="${x(tick * 1000)}" y="${height - 6}">${tick} ms</text>`,
  );
  const bands = runs.map(({ policy, simulation, lowerBound }, index) => {
    const paths = new Map<string, string>();
    for (const { worker, from, to, colour } of bars(simulation.placements, x, colourOf)) {
      const length = round(Math.max(0.3, to - from - 0.4));
      paths.set(
        colour,
        `${paths.get(colour) ?? ""}M${from} ${worker * row}h${length}v${row - 1}h-${length}z`,
      );
    }
    return html`<g class="band" transform="translate(0 ${index * (band + gap) + 4})"><title>${policy}</title>
<text class="name" y="12">${policy.length > 15 ? `…${policy.slice(-14)}` : policy}</text>
<text y="28">${(simulation.makespan / 1000).toFixed(1)} ms</text>
${[...paths].map(([colour, path]) => html`<path class="work ${colour}" d="${path}"/>`)}
<path class="bound" d="M${x(lowerBound)} -4v${band + 7}"/></g>`;
  });
  return html`<svg class="timeline" role="img" aria-label="What each worker runs, over time"
viewBox="0 0 ${left + width + 24} ${height}">${grid}${bands}</svg>`;
}

/** Joins a worker's transactions while they are too narrow to see, so that the page's size has a bound. */
function bars(
  placements: readonly Placement[],
  x: (time: number) => number,
  colourOf: (index: number) => string,
) {
  const all: { worker: number; from: number; to: number; colour: string }[] = [];
  const latest = new Map<number, (typeof all)[number]>();
  for (const { transaction, worker, start, end } of placements) {
    const last = latest.get(worker);
    if (last && x(end) - last.from < 2) last.to = x(end);
    else {
      const bar = { worker, from: x(start), to: x(end), colour: colourOf(transaction) };
      latest.set(worker, bar);
      all.push(bar);
    }
  }
  return all;
}
