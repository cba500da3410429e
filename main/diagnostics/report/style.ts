export const STYLE = `
:root { color-scheme: light dark; --faint: light-dark(#5b6470, #a3acb8); --rule: light-dark(#dfe3e8, #343a42);
  --panel: light-dark(#f4f6f8, #1f2328); --bad: light-dark(#b3261e, #ff9a8f); --mark: light-dark(#fff3cd, #473a12); }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1.25rem; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; margin: 0; }
h2 { font-size: 1.1rem; margin: 2rem 0 0.5rem; }
p, ul { margin: 0.4rem 0; }
.faint, dt, th { color: var(--faint); }
.outcome { background: var(--panel); border-left: 4px solid var(--faint); padding: 0.6rem 1rem; margin-top: 1.25rem; }
.outcome.failed { border-color: var(--bad); }
dl { display: grid; grid-template-columns: 11rem 1fr 11rem 1fr; gap: 0.2rem 1rem; margin: 0.5rem 0; }
@media (max-width: 46rem) { dl { grid-template-columns: 11rem 1fr; } }
dd { margin: 0; }
table { border-collapse: collapse; width: 100%; font-size: 13px; }
th, td { text-align: left; vertical-align: top; padding: 0.15rem 0.5rem; border-bottom: 1px solid var(--rule); }
th:not(:last-child), td:not(:last-child) { white-space: nowrap; width: 1%; }
td:not(:last-child) { color: var(--faint); }
th:first-child, td:first-child { text-align: right; font-variant-numeric: tabular-nums; }
tr.problem td:last-child { color: var(--bad); }
tr.evidence { background: var(--mark); }
summary { cursor: pointer; }
pre { font: 12px/1.4 ui-monospace, monospace; background: var(--panel); color: CanvasText; margin: 0.3rem 0; padding: 0.5rem;
  overflow-x: auto; contain: inline-size; }
`;
