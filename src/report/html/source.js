// One file with its lines marked, and their ranges on hover.

/** The browser lays out only the chunks that are in view. */
const CHUNK_LINES = 200;
/** In pixels, as the style sheet has it. */
const LINE_HEIGHT = 20;
const STATE_WORDS = { proved: "Every check is proved", warned: "A check may fail", unreached: "Never reached" };

/** @type {?File} */
let shownFile = null;

/** The numbers of the findings that name each line. @type {(file: File) => Map<number, Set<number>>} */
function findingsByLine(file) {
  const byLine = new Map();
  findings.forEach((finding, number) => {
    for (const { place } of sidesOf(finding).filter((side) => side.place.file === file.name)) {
      byLine.set(place.line, (byLine.get(place.line) ?? new Set()).add(number));
    }
  });
  return byLine;
}

/** @type {(file: File) => Content} */
function listing(file) {
  if (!file.lines.length) return element("p", { class: "faint" }, "The source could not be read.");
  const byLine = findingsByLine(file);
  const link = (number) => element("a", { href: `#findings/${number}` }, badge(findings[number]));
  const chunks = [];
  for (let start = 0; start < file.lines.length; start += CHUNK_LINES) {
    const rows = file.lines.slice(start, start + CHUNK_LINES).map((text, index) => {
      const line = start + index + 1;
      return codeLine(line, file.states[line], text, [...(byLine.get(line) ?? [])].map(link));
    });
    chunks.push(element("div", { class: "chunk", style: `contain-intrinsic-height: ${rows.length * LINE_HEIGHT}px` }, rows));
  }
  return chunks;
}

/** @type {(number?: number, line?: number) => void} */
function showSource(number = 0, line = 0) {
  const [file, code] = [data.files[number], byId("code")];
  if (!file) return void fill(code, "No source is known. Build the IR with -g.");
  markCurrent(byId("files"), `#source/${number}`);
  if (file !== shownFile) fill(code, listing(file)).parentElement.scrollTop = 0;
  shownFile = file;
  code.querySelector(".target")?.classList.remove("target");
  const target = code.querySelector(`[data-line="${line}"]`);
  target?.classList.add("target");
  target?.scrollIntoView({ block: "center" });
}

/** @type {(event: MouseEvent) => void} */
function showTooltip({ target, clientX, clientY }) {
  const [line, tooltip] = [target.closest(".line")?.dataset.line, byId("tooltip")];
  const rows = line ? [STATE_WORDS[shownFile.states[line]], ...(shownFile.ranges[line] ?? [])].filter(Boolean) : [];
  fill(tooltip, rows.map((row) => element("div", {}, prose(row)))).hidden = !rows.length;
  tooltip.style.left = `${Math.max(Math.min(clientX + 14, innerWidth - tooltip.offsetWidth - 8), 0)}px`;
  tooltip.style.top = `${Math.max(Math.min(clientY + 18, innerHeight - tooltip.offsetHeight - 8), 0)}px`;
}

function setUpSource() {
  const entry = (file, number) => {
    const states = Object.values(file.states);
    const counts = Object.keys(STATE_WORDS).map((state) => [states.filter((one) => one === state).length, state]);
    const summary = counts.filter(([count]) => count).map((pair) => pair.join(" "));
    return element("a", { href: `#source/${number}` }, file.name, element("small", {}, summary.join(", ")));
  };
  fill(byId("files"), data.files.map(entry));
  byId("code").addEventListener("mousemove", showTooltip);
  byId("code").addEventListener("mouseleave", () => (byId("tooltip").hidden = true));
}

