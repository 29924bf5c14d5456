// Opens reports in headless Chromium. A test fails if its page logs an error or asks for anything.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
});
after(() => browser.close());

export function pageTest(name, makeFile, check, { hash = "", ...settings } = {}) {
  test(name, async () => {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, reducedMotion: "reduce", ...settings });
    const address = pathToFileURL(makeFile()).href;
    const complaints = [];
    page.on("pageerror", (error) => complaints.push(error.stack));
    page.on("console", (message) => complaints.push(message.text()));
    page.on("request", (request) => request.url().startsWith(address) || complaints.push(request.url()));
    try {
      await page.goto(address + hash, { timeout: 120_000 });
      await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
      await check(page);
    } finally {
      await page.close();
      assert.deepEqual(complaints, []);
    }
  });
}

export const texts = (page, selector) => page.locator(selector).allTextContents();
export const drawnPaths = (page) => page.locator(".node[data-path]").evaluateAll((nodes) => nodes.map((node) => node.dataset.path).sort());
export const ticks = async (page) => (await texts(page, "#axis .middle")).map(Number);
export const clock = (page) => page.inputValue("#time");

export async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

export async function goToTime(page, time) {
  await page.fill("#time", String(time));
  await press(page, "Enter");
}

/** The point on the screen where the axis has the label `time`, in the first lane. */
export async function pointAt(page, time) {
  const label = await page.locator("#axis .middle").getByText(String(time), { exact: true }).boundingBox();
  return [label.x + label.width / 2, (await page.locator("#lanes").boundingBox()).y + 10];
}

export async function drag(page, from, to) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 4 });
  await page.mouse.up();
}
