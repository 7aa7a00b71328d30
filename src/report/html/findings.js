// The list of findings with its filters, and one finding in full.

const PAGE_LENGTH = 100;
const CONTEXT_LINES = 4;
/** Beyond these, a related place gets a link and no excerpt. */
const MOST_SIDES = 20;

/** @type {(finding: Finding) => Side[]} */
const sidesOf = (finding) => [finding, ...finding.related];

const searchTexts = findings.map((finding) => {
  const sides = sidesOf(finding).flatMap(({ place, label }) => [placeName(place), place.function, label]);
  const threads = finding.traces.map((trace) => trace.thread);
  return [finding.rule, finding.message, ...sides, ...threads].join(" ").toLowerCase();
});

/** The numbers of the findings that pass the filters. @type {number[]} */
let matches = [];

/** @type {(finding: Finding) => HTMLElement} */
const badge = (finding) => element("span", { class: `badge ${finding.severity}` }, finding.rule);

function listMore() {
  const listed = byId("list").childElementCount;
  for (const number of matches.slice(listed, listed + PAGE_LENGTH)) {
    const finding = findings[number];
    const where = element("small", {}, badge(finding), placeName(finding.place));
    byId("list").append(element("a", { href: `#findings/${number}` }, prose(finding.message), where));
  }
  byId("more").hidden = listed + PAGE_LENGTH >= matches.length;
}

function applyFilters() {
  const [words, rule, kind] = [byId("search").value.toLowerCase().split(" "), byId("rule").value, byId("kind").value];
  matches = [...findings.keys()].filter((number) => {
    const finding = findings[number];
    const isOfKind = finding.hidden_by ? kind === "hidden" : !kind || kind === finding.severity;
    return isOfKind && (!rule || rule === finding.rule) && words.every((word) => searchTexts[number].includes(word));
  });
  const hidden = data.report.hidden_findings.length;
  byId("count").value = `${matches.length} of ${findings.length}${hidden ? `, of which ${hidden} hidden` : ""}`;
  fill(byId("list"));
  listMore();
}

/** @type {(place: Place) => Content} */
function excerpt({ file, line, column, end_column }) {
  const lines = data.files[fileNumbers.get(file)]?.lines;
  if (!lines || !line || line > lines.length) return null;
  const first = Math.max(line - CONTEXT_LINES, 1);
  const rows = lines.slice(first - 1, line + CONTEXT_LINES).map((text, index) => {
    if (first + index !== line) return codeLine(first + index, null, text);
    if (!end_column) return codeLine(line, "warned", text);
    const part = (from, to) => [...text].slice(from - 1, to - 1).join("");
    const culprit = element("mark", {}, part(column, end_column));
    return codeLine(line, "warned", part(1, column), culprit, part(end_column, Infinity));
  });
  return element("div", { class: "code" }, rows);
}

/** @type {(side: Side, index: number) => HTMLElement} */
function sideView({ place, label }, index) {
  const within = place.function && [" in ", element("code", {}, place.function)];
  const caption = element("figcaption", {}, placeLink(place), within, element("div", {}, prose(label)));
  return element("figure", {}, caption, index < MOST_SIDES && excerpt(place));
}

/** @type {(trace: Trace) => HTMLElement} */
function traceView({ thread, steps }) {
  const calls = steps.map((step) => element("li", {}, element("code", {}, step.function), " at ", placeLink(step)));
  return element("div", {}, element("h3", {}, "In thread ", element("code", {}, thread)), element("ol", {}, calls));
}

/** @type {(number?: number) => void} */
function showFinding(number = matches[0]) {
  const finding = findings[number];
  markCurrent(byId("list"), `#findings/${number}`);
  if (!finding) return void fill(byId("detail"), element("p", { class: "faint" }, "No finding to show."));
  const hiding = finding.reason ? `Hidden by a comment: ${finding.reason}` : "Hidden by the baseline.";
  fill(
    byId("detail"),
    element("h2", {}, element("span", { class: `badge ${finding.severity}` }, finding.severity), prose(finding.message)),
    finding.hidden_by && element("p", {}, hiding),
    element("div", { class: "sides" }, sidesOf(finding).map(sideView)),
    finding.notes.map((note) => element("p", {}, "Note: ", prose(note))),
    element("div", { class: "sides" }, finding.traces.map(traceView)),
    element("h3", {}, `About ${finding.rule}`),
    data.rules[finding.rule].map((paragraph) => element("p", { class: "faint" }, prose(paragraph))),
  ).scrollTop = 0;
}

function setUpFindings() {
  const rules = [...new Set(findings.map((finding) => finding.rule))].sort();
  byId("rule").append(...rules.map((rule) => element("option", {}, rule)));
  byId("more").addEventListener("click", listMore);
  byId("filters").addEventListener("input", () => {
    applyFilters();
    history.replaceState(null, "", "#findings");
    showFinding();
  });
  applyFilters();
}

