// Charts with a line for each policy.
import { quantile, type SimulatedWorkload, sortedWaits } from "#scheduler";
import { count } from "../terminal/output.js";
import { round, ticks } from "./axes.js";
import { milliseconds } from "./columns.js";
import type { Run } from "./comparison.js";
import { html, type Markup } from "./markup.js";

const CHART = { left: 56, top: 10, width: 420, height: 200 };
/** More slots than this are averaged in groups, so that the page's size has a bound. */
const MAX_POINTS = 100;
const WAIT_QUANTILES = [
  [0.1, "10%"],
  [0.25, "25%"],
  [0.5, "median"],
  [0.75, "75%"],
  [0.9, "90%"],
  [0.99, "99%"],
  [1, "worst"],
] as const;

interface Point {
  /** From 0 at the left to 1 at the right. */
  readonly across: number;
  readonly value: number;
  readonly title: string;
}

interface LineChart {
  /** Its CSS class. */
  readonly kind: string;
  readonly description: string;
  readonly lines: readonly { readonly policy: string; readonly points: readonly Point[] }[];
  readonly labels: readonly { readonly across: number; readonly text: string | number }[];
  tickText(value: number): string;
}

function lineChart({ kind, description, lines, labels, tickText }: LineChart): Markup {
  const { left, top, width, height } = CHART;
  const most = 1.08 * (Math.max(0, ...lines.flatMap(({ points }) => points.map(({ value }) => value))) || 1);
  const x = (across: number) => round(left + across * width);
  const y = (value: number) => round(top + height * (1 - value / most));
  const grid = ticks(most, 6).map(
    (tick) => html`<path class="grid" d="M${left} ${y(tick)}h${width}"/>
<text class="end" x="${left - 8}" y="${y(tick) + 4}">${tickText(tick)}</text>`,
  );
  const axis = labels.map(
    ({ across, text }) => html`<text class="middle" x="${x(across)}" y="${top + height + 18}">${text}</text>`,
  );
  const drawn = lines.map(({ policy, points }, index) => {
    const dots = points.map(
      ({
        across,
        value,
        title,
      }) => html`<circle cx="${x(across)}" cy="${y(value)}" r="${points.length > 30 ? 1.5 : 3.5}">
<title>${policy}, ${title}</title></circle>`,
    );
    const corners = points.map(({ across, value }) => `${x(across)},${y(value)}`).join(" ");
    return html`<g class="line c${index % 6}"><polyline points="${corners}"/>${dots}</g>`;
  });
  return html`<svg class="${kind}" role="img" aria-label="${description}"
viewBox="0 0 ${left + width + 20} ${top + height + 26}">${grid}${axis}${drawn}</svg>
<p class="legend">${lines.map(({ policy }, index) => html`<span><i class="c${index % 6}"></i>${policy}</span>`)}</p>`;
}

/** How many workers each policy keeps busy on average, against how many it has. */
export function speedUpChart(sweep: readonly Run[]): Markup {
  const across = (workers: number) => Math.log2(workers) / 6;
  const counts = [...new Set(sweep.map((run) => run.workers))].filter((each) => Math.log2(each) % 1 === 0);
  const point = ({ simulation, workers }: Run): Point => {
    const value = simulation.workerUse * workers;
    return { across: across(workers), value, title: `${workers} workers: ${value.toFixed(2)}x` };
  };
  return lineChart({
    kind: "speed-up",
    description: "Speed-up against workers",
    lines: [...new Set(sweep.map((run) => run.policy))].map((policy) => ({
      policy,
      points: sweep.filter((run) => run.policy === policy).map(point),
    })),
    labels: counts.map((workers) => ({ across: across(workers), text: workers })),
    tickText: (value) => `${value}x`,
  });
}

export function waitChart(workload: SimulatedWorkload, runs: readonly Run[]): Markup {
  const across = (index: number) => index / (WAIT_QUANTILES.length - 1);
  return lineChart({
    kind: "waits",
    description: "Time waited, by percentile",
    lines: runs.map(({ policy, simulation }) => {
      const waits = sortedWaits(workload, simulation.placements);
      const points = WAIT_QUANTILES.map(([share, name], index) => {
        const wait = quantile(waits, share);
        return { across: across(index), value: wait / 1000, title: `${name}: ${milliseconds(wait)}` };
      });
      return { policy, points };
    }),
    labels: WAIT_QUANTILES.map(([, text], index) => ({ across: across(index), text })),
    tickText: (value) => `${value} ms`,
  });
}

export function feeChart(runs: readonly Run[]): Markup {
  const { slots } = runs[0].simulation;
  const perPoint = Math.ceil(slots / MAX_POINTS);
  const groups = Math.ceil(slots / perPoint);
  const across = (slot: number) => (slots === 1 ? 0.5 : slot / (slots - 1));
  const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumFractionDigits: 1 });
  return lineChart({
    kind: "fees",
    description: "Fees per slot",
    lines: runs.map(({ policy, simulation }) => {
      const sums = new Float64Array(groups);
      for (const { slot, fees } of simulation.blocks) sums[Math.floor(slot / perPoint)] += Number(fees);
      const points = Array.from(sums, (sum, group) => {
        const first = group * perPoint;
        const last = Math.min(slots, first + perPoint) - 1;
        const value = Math.round(sum / (last - first + 1));
        const name = first === last ? `slot ${first}` : `mean of slots ${first} to ${last}`;
        return { across: across((first + last) / 2), value, title: `${name}: ${count(value)} lamports` };
      });
      return { policy, points };
    }),
    labels: (slots === 1 ? [0] : ticks(slots - 1, Math.min(8, slots - 1))).map((slot) => ({
      across: across(slot),
      text: slot,
    })),
    tickText: (value) => compact.format(value),
  });
}
