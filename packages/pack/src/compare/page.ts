import type { TimingModel } from "#scheduler";
import { count } from "../terminal/output.js";
import {
  BLOCK_COLUMNS,
  type Column,
  describeModel,
  describeSource,
  milliseconds,
  WAIT_COLUMNS,
} from "./columns.js";
import type { BoundedRun, Comparison, FileComparison } from "./comparison.js";
import { type HotAccount, hotAccounts } from "./hot-accounts.js";
import { feeChart, speedUpChart, waitChart } from "./line-charts.js";
import { html, type Markup } from "./markup.js";
import { STYLE } from "./page-style.js";
import { timelines } from "./timelines.js";

const TERMS = [
  ["fees", "Lamports paid by the included transactions."],
  ["per slot", "Their mean over the slots."],
  ["fill", "The share of the blocks' cost limit that they used."],
  ["makespan", "From the start of the first slot until pack has the last reply."],
  ["bound", "No schedule of the same transactions on as many workers can be shorter."],
  ["worker use, pack use", "The share of the makespan spent working."],
  ["median, p99, worst wait", "From arrival to start, among the included transactions."],
  ["common p99", "The same percentile, among those that every policy here included."],
  [
    "deferrals",
    "Times that the best waiting writer or reader of an account saw a lower, conflicting one start.",
  ],
  ["most", "The most deferrals of one transaction."],
  ["overtaken", "The most later arrivals that took one account ahead of a transaction they conflict with."],
];

/** One page that needs no other file, and runs no script. */
export function htmlPage(comparison: Comparison): string {
  const { model, files } = comparison;
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Ringpack: scheduling policies compared</title><style>${STYLE}</style></head>
<body><h1>Scheduling policies compared</h1><p>${describeModel(comparison)}</p>
${files.map((file, index) => section(file, index, model))}
<section><dl>${TERMS.map(([term, meaning]) => html`<dt>${term}</dt><dd>${meaning}</dd>`)}</dl></section>
</body></html>
`.text;
}

function section(file: FileComparison, index: number, model: TimingModel): Markup {
  const hot = hotAccounts(file.workload, model, 6);
  const colourOf = (transaction: number) => {
    const { writes, reads } = file.workload.transactions[transaction];
    const hottest = hot.findIndex(({ account }) => writes.includes(account) || reads.includes(account));
    return hottest < 0 ? "cool" : `c${hottest}`;
  };
  const counts = [...new Set(file.runs.map((run) => run.workers))];
  const shown = counts[(counts.length - 1) >> 1];
  const tabs = counts.map((workers) => {
    const runs = file.runs.filter((run) => run.workers === workers);
    const id = `file${index}-workers${workers}`;
    return html`<input type="radio" name="file${index}" id="${id}" ${workers === shown ? "checked" : ""}>
<label for="${id}">${workers} ${workers === 1 ? "worker" : "workers"}</label>
<div class="panel"><div class="scroll">${figures(runs, BLOCK_COLUMNS, "figures")}</div>
<h3>Timeline <small>A row per worker. Colours are the hottest accounts; the dashed line is the bound.</small></h3>
<div class="scroll">${timelines(runs, colourOf)}</div>
<h3>Waiting</h3><div class="scroll">${figures(runs, WAIT_COLUMNS, "waiting")}</div>
<div class="pair even">
<div><h3>Time waited <small>From arrival to start, by percentile.</small></h3>${waitChart(file.workload, runs)}</div>
<div><h3>Fees per slot <small>Lamports, by slot from the first.</small></h3>${feeChart(runs)}</div>
</div></div>`;
  });
  return html`<section><h2>${file.file}</h2><p>${[describeSource(file), ...file.notes].join(" ")}</p>
<div class="tabs">${tabs}</div>
<div class="pair">
<div><h3>Speed-up against workers <small>Work done, divided by the makespan.</small></h3>${speedUpChart(file.sweep)}</div>
<div><h3>Hottest accounts</h3><div class="scroll">${accounts(hot)}</div></div>
</div></section>`;
}

function figures(runs: readonly BoundedRun[], columns: readonly Column[], kind: string): Markup {
  const shortest = Math.min(...runs.map((run) => run.simulation.makespan));
  const rows = runs.map(
    (run) => html`<tr class="${run.simulation.makespan === shortest ? "fastest" : ""}"><td>${run.policy}</td>
${columns.map((column) => html`<td>${column.text(run)}</td>`)}</tr>`,
  );
  return html`<table class="${kind}"><tr><th>policy</th>${columns.map(({ title }) => html`<th>${title}</th>`)}</tr>
${rows}</table>`;
}

function accounts(hot: readonly HotAccount[]): Markup {
  if (hot.length === 0) return html`<p>No two transactions conflict.</p>`;
  const rows = hot.map(
    ({ address, sameUsers, writers, readers, time }, index) => html`<tr>
<td><i class="c${index}"></i><code>${address}</code>
${sameUsers > 0 ? html`<small>and ${sameUsers} more, locked by the same transactions</small>` : ""}</td>
<td>${count(writers)}</td><td>${count(readers)}</td><td>${milliseconds(time)}</td></tr>`,
  );
  return html`<table class="accounts"><tr><th>address</th><th>writers</th><th>readers</th><th>locked for</th></tr>
${rows}</table>`;
}
