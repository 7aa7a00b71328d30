// The verdict, and the choice of view by the address's fragment, such as #source/2/40.

function showVerdict() {
  const { gaps, unused_ignores, verdict } = data.report;
  const placed = (text, place) => [prose(text), place && [" (", placeLink(place), ")"]];
  const rows = [
    ["incomplete", gaps.map((gap) => placed(gap.reason, gap.place))],
    ...data.verdict_rows.map(([name, values]) => [name, values.map(prose)]),
    ["comments", unused_ignores.map((unused) => placed(unused.message, unused.place))],
    ["by rule", data.report.complete ? verdict.checks.by_rule.map((one) => `${one.rule}: ${one.proved} of ${one.total} proved`) : []],
  ];
  const row = ([name, values]) => values.length > 0 && [element("dt", {}, name), values.map((one) => element("dd", {}, one))];
  fill(byId("verdict-view"), element("h2", {}, `Verdict: ${data.headline}`), element("dl", {}, rows.map(row)));
}

const VIEWS = { findings: showFinding, source: showSource, threads: showThreads, verdict: showVerdict };

function route() {
  const [wanted, ...numbers] = location.hash.slice(1).split("/");
  const first = data.report.complete && data.report.findings.length ? "findings" : "verdict";
  const view = Object.hasOwn(VIEWS, wanted) ? wanted : first;
  Object.keys(VIEWS).forEach((name) => (byId(`${name}-view`).hidden = name !== view));
  markCurrent(document.querySelector("nav"), `#${view}`);
  byId("tooltip").hidden = true;
  VIEWS[view](...numbers.map(Number));
}

document.title = `threadproof: ${data.headline}`;
fill(byId("headline"), data.headline).classList.toggle("clean", data.clean);
setUpFindings();
setUpSource();
addEventListener("hashchange", route);
route();
