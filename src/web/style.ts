/** The style sheet of every page. The charts read their colours from its variables. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #ffffff; --ink: #1b2430; --muted: #5b6675; --rule: #e2e6eb;
  --line: #1f62c4; --pale: #9dbdea; --wash: #e4edfa; --good: #17834a; --warn: #b86e00; --bad: #cf2e2e;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #12161c; --card: #1b212a; --ink: #e6eaf0; --muted: #9aa6b5; --rule: #2e3743;
    --line: #6cabff; --pale: #40618f; --wash: #222f42; --good: #46c283; --warn: #e8a83e; --bad: #ff6f6f;
  }
}
* { box-sizing: border-box; margin: 0; }
body { background: var(--page); color: var(--ink); font: 14px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
main { width: 100%; max-width: 1280px; min-width: 0; margin: 0 auto; padding: 20px; }
h1 { font-size: 22px; }
h2 { margin: 14px 0 6px; color: var(--muted); font-size: 13px; }
h3 { font-size: 15px; }
[hidden] { display: none !important; }
p:empty { display: none; }
.note { color: var(--muted); font-size: 12px; }

.overloaded, .at-risk { --tone: var(--bad); }
.marginal, .unknown, .stale { --tone: var(--warn); }
.within-target { --tone: var(--good); }
.verdict, .answer {
  margin-top: 12px; padding: 12px 16px; font-size: 17px; border-radius: 6px;
  border-left: 6px solid var(--tone, var(--muted));
  background: color-mix(in srgb, var(--tone, var(--muted)) 11%, var(--card));
}
.advice { margin-top: 6px; font-size: 15px; }
summary { margin-top: 14px; padding: 8px 0; color: var(--line); font-weight: 600; cursor: pointer; }
.warnings { margin-top: 12px; padding: 0; list-style: none; }
.warnings li { padding: 3px 16px; border-left: 6px solid var(--warn); }
.warnings b { margin-right: 4px; color: var(--warn); }
.outdated :is(dl, .cards, .models), body.outdated :is(.verdict, .links, .fleet) { filter: saturate(0.25); opacity: 0.8; }

dl, .card { padding: 12px 14px; border: 1px solid var(--rule); border-radius: 6px; background: var(--card); }
dl { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 10px 14px; }
dt { color: var(--muted); font-size: 12px; }
dt + dd { font-size: 16px; font-weight: 600; }
article { container-type: inline-size; }
.cards { display: grid; grid-template-columns: minmax(0, 1fr); gap: 12px; margin-top: 14px; }
@container (min-width: 640px) { dl { grid-template-columns: repeat(auto-fit, minmax(140px, 1fr)); } }
@container (min-width: 840px) {
  .cards { grid-template-columns: repeat(2, minmax(0, 1fr)); }
}
.card { overflow: auto hidden; break-inside: avoid; }
.wide { grid-column: 1 / -1; }
/* With no tail to draw, the models take its place. */
figure:not(:has(.uplot)):has(+ section), figure:not(:has(.uplot)) + section { grid-column: 1 / -1; }
.card > .note { margin-top: 4px; }
.models { width: 100%; max-width: 640px; margin: 4px 0 8px; border-collapse: collapse; font-size: 13px; overflow-wrap: normal; }
.models :is(th, td) { padding: 4px 0 4px 10px; border-bottom: 1px solid var(--rule); text-align: right; font-weight: 400; }
.models td { white-space: nowrap; font-variant-numeric: tabular-nums; }
.models th:first-child { padding-left: 0; text-align: left; }
.models tr:first-child { color: var(--muted); font-size: 0.92em; }

.u-legend { font-size: 12px; text-align: left; }
.u-legend tbody { display: grid; grid-template-columns: repeat(auto-fill, minmax(160px, 1fr)); }
.wide .u-legend tbody { grid-template-columns: repeat(auto-fill, minmax(185px, 1fr)); }
.u-inline tr { margin: 0; white-space: nowrap; }
.u-series > * { padding: 1px 2px; }
.u-legend th { color: var(--muted); font-weight: 400; }
.u-inline.u-live th::after { content: none; }
.u-legend .u-value { vertical-align: middle; }
.u-legend .leading { order: -1; }
.u-legend .u-series:first-child { order: 1; }
.uplot:not(:hover) .u-series:first-child { visibility: hidden; }
.u-legend .u-marker { width: 9px; height: 9px; margin: 0 9px 0 4px; border-radius: 50%; }
.u-legend .u-marker[style*='border'] { width: 17px; height: 0; margin: 0 5px 0 0; border-width: 3px 0 0 !important; border-radius: 0; }

input, button { padding: 5px 10px; border: 1px solid var(--rule); border-radius: 6px; background: var(--card); color: inherit; font: inherit; }
button { color: var(--line); cursor: pointer; }
form, .zoom, .pages { display: flex; flex-wrap: wrap; align-items: end; gap: 8px; }
main form, .pages { margin-top: 6px; }
.pages { align-items: center; }
label { display: grid; color: var(--muted); font-size: 12px; }
label input { color: var(--ink); font-size: 14px; }
.answer { margin-bottom: 8px; font-size: 15px; }
.events { max-height: 190px; margin-top: 4px; padding: 0; overflow-y: auto; list-style: none; }
.events li { margin: 2px 0; padding-left: 8px; border-left: 4px solid var(--warn); }
.events .loss { border-color: var(--bad); }
.events button, .fleet button { padding: 0; border: 0; background: none; }

main.wide-page, .wide-page main { max-width: 1500px; }
.wide-page nav { display: none; }
main [type=search] { width: 320px; max-width: 100%; margin-bottom: 8px; }
.what-if .groups { margin-top: 8px; }
.fleet { width: 100%; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
.fleet :is(th, td) { padding: 5px 0 5px 14px; border-bottom: 1px solid var(--rule); text-align: right; vertical-align: top; white-space: nowrap; }
.fleet th { color: var(--muted); font-weight: 400; vertical-align: bottom; }
.fleet :is(th, td):nth-child(-n + 2), .groups .fleet :is(th, td):last-child { text-align: left; }
.fleet td:first-child, .groups .fleet td:last-child { min-width: 170px; white-space: normal; }
.fleet td:first-child { border-left: 4px solid var(--tone, var(--rule)); }
.fleet td:nth-child(2) { color: var(--tone, inherit); font-weight: 600; }
.fleet td .note { font-weight: 400; }
.classes { max-width: none; }
.classes td:nth-child(2) { color: var(--tone, inherit); font-weight: 600; }
.fleet a { color: var(--line); text-decoration: none; }
.fleet tbody tr:is(:hover, :focus-within) { background: var(--wash); }
[aria-sort=ascending] button::after { content: ' ▲'; }
[aria-sort=descending] button::after { content: ' ▼'; }
.findings, .terms { margin-top: 10px; padding: 0; list-style: none; }
.findings li { margin-top: 4px; padding: 6px 12px; border-left: 6px solid var(--tone); background: var(--card); font-size: 16px; }
.u-select { background: color-mix(in srgb, var(--line) 20%, transparent); }
@media print {
  form, [type=search] { display: none; }
  .fleet { font-size: 9px; }
  .fleet .note { font-size: 8px; }
  .fleet :is(th, td) { min-width: 0 !important; padding-left: 5px; white-space: normal; overflow-wrap: normal; }
  .card:has(.fleet) { overflow: visible; break-inside: auto; }
  tr { break-inside: avoid; }
}

.trouble { position: sticky; top: 0; z-index: 1; padding: 10px 20px; background: var(--bad); color: var(--card); }
nav { display: flex; flex-direction: column; gap: 8px; padding: 16px; background: var(--card); }
.brand { color: var(--line); font-weight: 600; text-decoration: none; }
.links { max-height: 30vh; overflow-y: auto; }
.links a { display: grid; margin-bottom: 3px; padding: 4px 10px; border-left: 4px solid var(--tone, var(--rule)); color: inherit; text-decoration: none; }
.links a:is(:hover, [aria-current]) { background: var(--wash); }
@media (min-width: 800px) {
  .live:not(.wide-page) { display: grid; grid-template-columns: 270px minmax(0, 1fr); }
  nav { position: sticky; top: 0; height: 100vh; border-right: 1px solid var(--rule); }
  .links { max-height: none; }
}
@media (max-width: 500px) {
  main { padding: 12px; }
  .models { font-size: 11px; }
  .models :is(th, td) { padding-left: 5px; }
  .u-legend tbody, .wide .u-legend tbody { grid-template-columns: repeat(2, minmax(0, 1fr)); font-size: 11px; }
}
`;
