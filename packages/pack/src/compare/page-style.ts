import { html, type Markup } from "./markup.js";

/** Colours c0 to c5 tell accounts or policies apart, also for readers who confuse red and green. */
export const STYLE: Markup = html`
:root { color-scheme: light dark; --page: #f4f5f8; --card: #fff; --text: #1b2130; --faint: #626b7f;
  --rule: #e2e5ec; --accent: #2563c9; --colour: #b9c0ce }
@media (prefers-color-scheme: dark) {
  :root { --page: #11141b; --card: #1a1f2a; --text: #e6e9f0; --faint: #98a1b5; --rule: #2c3342;
    --accent: #6ea4ff; --colour: #4d566b }
}
.c0 { --colour: #e0592a } .c1 { --colour: #2f7de1 } .c2 { --colour: #12a182 }
.c3 { --colour: #a855c8 } .c4 { --colour: #e8b020 } .c5 { --colour: #58c4e8 }
* { box-sizing: border-box }
body { max-width: 1200px; margin: 0 auto; padding: 24px; background: var(--page); color: var(--text);
  font: 14px/1.45 system-ui, "Liberation Sans", sans-serif }
h1 { margin: 0; font-size: 24px } h2 { margin: 0; font-size: 17px; overflow-wrap: anywhere }
h3 { margin: 18px 0 8px; font-size: 14px } h3 small { margin-left: 8px; font-size: 12px; font-weight: 400 }
p { margin: 4px 0 } p, small, th, dd { color: var(--faint) }
section { margin-top: 16px; padding: 20px 24px; border: 1px solid var(--rule); border-radius: 10px;
  background: var(--card) }
.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap }
th, td { padding: 5px 8px; border-bottom: 1px solid var(--rule); text-align: right }
th { font-size: 12px; font-weight: 500 } th:first-child, td:first-child { padding-left: 0; text-align: left }
.figures .fastest { font-weight: 700 } code { font-size: 11px } td small { display: block; margin-left: 18px }
svg { display: block; width: 100% } .timeline { min-width: 720px }
text { fill: var(--faint); font-size: 11px } .name { fill: var(--text); font-size: 13px; font-weight: 600 }
.middle { text-anchor: middle } .end { text-anchor: end } .grid { stroke: var(--rule) }
.work, circle { fill: var(--colour) } .bound { stroke: var(--text); stroke-width: 1.5; stroke-dasharray: 4 3 }
polyline { fill: none; stroke: var(--colour); stroke-width: 2 }
i { display: inline-block; width: 10px; height: 10px; margin-right: 8px; border-radius: 3px;
  background: var(--colour) }
.legend { display: flex; flex-wrap: wrap; justify-content: center; gap: 4px 20px }
.pair { display: grid; grid-template-columns: minmax(0, 4fr) minmax(0, 5fr); gap: 0 40px }
.even { grid-template-columns: repeat(2, minmax(0, 1fr)) }
@media (max-width: 900px) { .pair { display: block } }
.tabs { display: flex; flex-wrap: wrap; gap: 6px; margin-top: 12px }
.tabs > input { position: absolute; opacity: 0 }
.tabs > label { padding: 4px 14px; border: 1px solid var(--rule); border-radius: 99px; cursor: pointer }
.tabs > :checked + label { border-color: var(--accent); background: var(--accent); color: var(--card) }
.tabs > :focus-visible + label { outline: 2px solid var(--text) }
.panel { display: none; order: 1; width: 100% } :checked + label + .panel { display: block }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 4px 20px; margin: 0 } dd { margin: 0 }
`;
