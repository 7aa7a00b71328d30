// The data, and the elements that all views share. Strings only ever become text nodes.

/**
 * @typedef {{file: string, line: ?number, column: ?number, end_column: ?number, function: ?string}} Place
 * @typedef {{place: Place, label: string}} Side
 * @typedef {{thread: string, steps: Place[]}} Trace
 * @typedef {Side & {rule: string, severity: string, message: string, related: Side[], traces: Trace[],
 *   notes: string[], hidden_by?: string, reason?: ?string}} Finding
 * @typedef {{name: string, lines: string[], states: Record<number, string>, ranges: Record<number, string[]>}} File
 * @typedef {Node | string | null | false | Content[]} Content
 */

/** @type {(id: string) => HTMLElement} */
const byId = (id) => document.getElementById(id);

const data = JSON.parse(byId("data").textContent);
/** @type {Finding[]} */
const findings = [...data.report.findings, ...data.report.hidden_findings];
/** @type {Map<string, number>} */
const fileNumbers = new Map(data.files.map((file, number) => [file.name, number]));

/** @type {(parent: HTMLElement, ...content: Content[]) => HTMLElement} */
function fill(parent, ...content) {
  parent.replaceChildren();
  content.flat(Infinity).filter(Boolean).forEach((child) => parent.append(child));
  return parent;
}

/** @type {(tag: string, attributes: Record<string, string | number>, ...content: Content[]) => HTMLElement} */
function element(tag, attributes, ...content) {
  const made = document.createElement(tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  return fill(made, content);
}

/** Sets what stands between backquotes as code. @type {(text: string) => Content} */
const prose = (text) => text.split("`").map((part, index) => (index % 2 ? element("code", {}, part) : part));

/** @type {(place: Place) => string} */
const placeName = (place) => (place.line ? `${place.file}:${place.line}` : place.file);

/** @type {(place: Place, content?: Content) => HTMLElement} */
function placeLink(place, content = placeName(place)) {
  const file = fileNumbers.get(place.file);
  if (file === undefined) return element("span", {}, content);
  return element("a", { href: `#source/${file}/${place.line ?? 0}` }, content);
}

/** @type {(number: number, state: ?string, ...content: Content[]) => HTMLElement} */
const codeLine = (number, state, ...content) =>
  element("div", { class: `line ${state ?? ""}`, "data-line": number }, element("span", {}, content));

/** Marks the link to `hash` among the links in `list`. @type {(list: Element, hash: string) => void} */
function markCurrent(list, hash) {
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  list.querySelector(`[href="${hash}"]`)?.setAttribute("aria-current", "true");
}

