/** Below this width panels stand in one column, and a wide panel gives way to its compact drawing. */
const PHONE = '720px';

export const STYLE = `
:root { color-scheme: light; --ink: #1c2128; --faint: #59636e; --rule: #d5dae0; }
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 2.5rem 1.5rem 4rem; max-width: 70rem; background: #fff; color: var(--ink);
  font: 16px/1.5 system-ui, -apple-system, "Segoe UI", Helvetica, Arial, sans-serif; overflow-wrap: break-word; }
h1 { font-size: 1.75rem; line-height: 1.2; margin: 0 0 1rem; }
h2 { font-size: 1.25rem; margin: 3rem 0 1rem; padding-bottom: .3rem; border-bottom: 1px solid var(--rule); }
p { max-width: 52rem; margin: .6rem 0; }
.lead { font-size: 1.08em; margin: 0; padding: .2rem 0 .2rem .8rem; border-left: 3px solid #0072b2; }
.lead + figure { margin-top: 1.25rem; }
nav ul { columns: 24rem; margin: 0; padding: 0; list-style: none; font-size: .9rem; }
nav li { padding: .1rem 0 .1rem 1rem; break-inside: avoid; }
nav .part { padding-left: 0; font-weight: 600; break-after: avoid; }
a { color: #005a8e; text-decoration: none; }
a:hover { text-decoration: underline; }
figure { margin: 2.25rem 0; }
figcaption { font-weight: 600; margin-bottom: .6rem; }
.note { font-size: .82rem; color: var(--faint); margin: .35rem 0; }
.scroll { overflow-x: auto; margin-bottom: .6rem; width: fit-content; max-width: 100%;
  background: linear-gradient(to left, #fff 40%, #fff0) right / 3rem 100% no-repeat local,
    linear-gradient(to left, #0003, #0000) right / 1rem 100% no-repeat scroll; }
table { border-collapse: separate; border-spacing: 0; font-size: .88rem; line-height: 1.3;
  font-variant-numeric: tabular-nums; border-block: 2px solid var(--ink); }
th, td { padding: .3rem .8rem; text-align: right; vertical-align: baseline; }
td { white-space: nowrap; }
thead th { font-weight: 600; vertical-align: bottom; }
thead tr:last-child th { border-bottom: 1px solid var(--ink); }
th.group { text-align: center; padding-bottom: 0; }
th.group span { display: block; padding-bottom: .25rem; border-bottom: 1px solid var(--faint); }
tbody th { font-weight: 400; }
tbody tr + tr > * { border-top: 1px solid #eceff2; }
.left, .name { text-align: left; white-space: normal; }
td.left { min-width: 9rem; }
.name { position: sticky; left: 0; z-index: 1; background: #fff; padding-left: .2rem; }
.long { overflow-wrap: anywhere; min-width: 9rem; }
small { margin-left: .5em; font-size: .82em; color: var(--faint); }
.below small { display: block; margin: 0; }
.below :is(th, td):not(.name) { padding-inline: .65rem; }
small::before { content: attr(data-blank); visibility: hidden; }
.below small::before { content: none; }
sup { font-size: .9em; line-height: 0; vertical-align: .2em; font-weight: 600; color: #b3400c; }
td:not(.left) sup { display: inline-block; width: 0; }
.legend { display: flex; flex-wrap: wrap; gap: .1rem 1.2rem; margin: 0 0 .6rem; padding: 0; list-style: none; font-size: .85rem; }
.legend li { min-width: 0; }
.legend svg { margin-right: .35rem; vertical-align: middle; }
.panels { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: .8rem 1.5rem; align-items: end; }
.panels.stacked { grid-template-columns: minmax(0, 1fr); }
.panel p { margin: 0; font-size: .88rem; font-weight: 600; }
.panel svg { display: block; width: 100%; height: auto; }
.stacked .compact { display: none; }
@media screen and (max-width: ${PHONE}) {
  body { padding: 1.25rem .9rem 3rem; font-size: 15px; }
  h1 { font-size: 1.4rem; }
  .lead { font-size: 1em; }
  th, td { padding-inline: .6rem; }
  td:not(.left) small { display: block; margin: 0; }
  small::before { content: none; }
  .panels { grid-template-columns: minmax(0, 1fr); }
  .stacked .compact { display: block; }
  .stacked .wide { display: none; }
}
@media print {
  body { padding: 0; max-width: none; font-size: 10pt; }
  nav { display: none; }
  table { font-size: 7.5pt; }
  th, td { padding-inline: .45rem; }
  .scroll { overflow: visible; background: none; }
  .panel, tr { break-inside: avoid; }
  h2, figcaption, .legend { break-after: avoid; }
}
`;
