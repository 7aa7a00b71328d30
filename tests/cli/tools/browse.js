// Opens an HTML report from disk in headless Chromium, and goes through one scenario of tests/cli/html.rs.
//
//   node browse.js SCENARIO REPORT SCREENSHOT_FOLDER
//
// CHROMIUM names the browser where `chromium` is not on the path.
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const [scenario, report, screenshots] = process.argv.slice(2);
const address = pathToFileURL(report).href;
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execSync("command -v chromium", { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"],
});
const page = await browser.newPage({ viewport: { width: 1360, height: 800 } });

/** @type {(selector: string, text: string) => Promise<void>} */
const shows = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
/** @type {(selector: string) => Promise<number>} */
const count = (selector) => page.locator(selector).count();
/** @type {(name: string) => Promise<unknown>} */
const photograph = (name) => page.screenshot({ path: `${screenshots}/${scenario}-${name}.png` });

/** @type {Record<string, () => Promise<void>>} */
const SCENARIOS = {
  async example() {
    await shows("#headline", "2 warnings");
    await shows("#detail mark", "sum / window");
    await page.selectOption("#rule", "data-race");
    assert.equal(await count("#list a"), 1);
    await shows("#detail figcaption", "write by thread sampler, holding queue_lock");
    const [write, read] = await Promise.all([0, 1].map((side) => page.locator("figure").nth(side).boundingBox()));
    assert.ok(write.y === read.y && write.x + write.width <= read.x, "the two sides stand next to each other");
    await photograph("race");

    await page.click("figcaption a:text('src/downlink.c:10')");
    await shows("#code .warned.target", "statistics.samples_dropped");
    await shows("#code .proved", "frames_sent");
    await page.hover("#code [data-line='9']");
    await shows("#tooltip", "window in [0, 16]");
    await photograph("source");
    await page.click("#files a:has-text('main.c')");
    await shows("#code .unreached", "return x + 1");

    await page.click("nav :text('Threads')");
    await shows("tr.races", "statistics.samples_dropped");
    await shows("tr:not(.races) td", "holding settings_lock");
    await photograph("threads");
    await page.emulateMedia({ colorScheme: "dark" });
    await page.click("nav :text('Verdict')");
    await shows("dd", "never reached: spare");
    await photograph("verdict");
  },

  async markup() {
    const markup = "</script><!--<script><img src=x onerror=document.title='run'> {{script}} &amp;";
    await shows("#headline:not(.clean)", "no proof");
    await page.click("nav :text('Findings')");
    assert.equal(await count("#list a"), 0);
    await page.selectOption("#kind", "hidden");
    await shows("#detail p", markup);
    await shows("#list a", "<b id=injected>.c:5");
    await page.click("nav :text('Source')");
    await shows("#code .warned", markup);
    await page.click("nav :text('Threads')");
    await shows("tr.races", "total");
    assert.equal(await count("img, #injected"), 0);
  },

  async incomplete() {
    await shows("#headline:not(.clean)", "nothing is proved");
    await shows("dd", "setjmp");
    await photograph("verdict");
  },

  async many() {
    await shows("#count", "5000 of 5000");
    assert.equal(await count("#list a"), 100);
    await page.click("#more");
    assert.equal(await count("#list a"), 200);
    await page.fill("#search", "f4321");
    await shows("#count", "1 of 5000");
    await page.click("figcaption a");
    await shows("#code .target", "f4321");
    await photograph("source");
    const { y } = await page.locator("#code .target").boundingBox();
    assert.ok(y > 0 && y < page.viewportSize().height, "the line is scrolled into view");
  },
};

/** @type {string[]} */
const faults = [];
page.on("pageerror", (error) => faults.push(error.message));
page.on("console", (message) => faults.push(message.text()));
page.on("request", (request) => request.url().startsWith(address) || faults.push(`it loads ${request.url()}`));
try {
  await page.goto(address);
  await SCENARIOS[scenario]();
} finally {
  await browser.close();
  assert.deepEqual(faults, []);
}
