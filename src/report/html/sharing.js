// The map of threads against shared variables and the locks that guard them.

/**
 * @typedef {{thread: string, action: string, guard: string, place: Place}} Use
 * @typedef {{name: string, races: boolean, uses: Use[]}} Variable
 */

/** With more threads than this, a column for each would be mostly empty and very wide. */
const MOST_COLUMNS = 24;

/** @type {(use?: Use) => Content} */
const useView = (use) => use && [placeLink(use.place, use.action), element("small", {}, prose(use.guard))];

/** @type {(variable: Variable, threads: ?{name: string}[]) => HTMLElement} */
function variableRow({ name, races, uses }, threads) {
  const title = element("th", { scope: "row" }, prose(name), races && element("div", {}, "may race"));
  const cells = threads
    ? threads.map((thread) => useView(uses.find((use) => use.thread === thread.name)))
    : [uses.map((use) => element("div", {}, element("code", {}, use.thread), " ", useView(use)))];
  return element("tr", { class: races ? "races" : "" }, title, cells.map((cell) => element("td", {}, cell)));
}

function showThreads() {
  const view = byId("threads-view");
  if (view.childElementCount) return;
  const users = new Set(data.shared.flatMap((variable) => variable.uses.map((use) => use.thread)));
  const threads = data.report.verdict.threads.filter((thread) => users.has(thread.name));
  const columns = threads.length <= MOST_COLUMNS ? threads : null;
  const titles = columns?.map((thread) => [element("code", {}, thread.name), thread.multiple && " (several)"]);
  const head = element("tr", {}, ["Variable", ...(titles ?? ["Threads"])].map((title) => element("th", {}, title)));
  const rows = data.shared.toSorted((one, other) => other.races - one.races).map((one) => variableRow(one, columns));
  const about = rows.length
    ? "What one thread may write while another uses it, with the locks that each thread holds at all of its accesses."
    : "No variable was seen to be written by one thread while another uses it.";
  fill(
    view,
    element("h2", {}, "Threads and shared variables"),
    element("p", { class: "faint" }, about, !data.report.complete && " The run is incomplete, so there may be more."),
    rows.length > 0 && element("table", {}, element("thead", {}, head), element("tbody", {}, rows)),
  );
}

