// The times are those of the oven's reference solution: wp1 leaves at 1437.6, wp2 at 1972.8, wp3 at 2034.0.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { drawnPaths, goToTime, pageTest, texts } from "./browser.mjs";
import { scratch } from "./traces.mjs";

function oven() {
  execFileSync(process.env.OVEN, ["--report", scratch("oven.html")]);
  return scratch("oven.html");
}

pageTest("the oven's workpieces are seen moving from the queue to the oven", oven, async (page) => {
  const pieces = async (time) => {
    await goToTime(page, time);
    return (await drawnPaths(page)).filter((path) => path.includes("wp")).map((path) => path.replace("plant/", ""));
  };
  assert.deepEqual(await pieces(1437), ["oven/wp1", "oven/wp2", "oven/wp3", "queue/wp4", "queue/wp5"]);
  assert.deepEqual(await pieces(1438), ["oven/wp2", "oven/wp3", "oven/wp4", "queue/wp5"]);
  assert.deepEqual(await pieces(2035), ["oven/wp4", "oven/wp5"]);
  assert.deepEqual(await texts(page, '.lane[data-name="wp4"] > text'), ["queue", "oven"]);
});

pageTest("the oven's plot and event list show a piece reaching its target", oven, async (page) => {
  await page.fill("#search", 'wp1 "state event"');
  await page.locator(".row").click();
  assert.match(await page.inputValue("#time"), /^1437\.6/);
  const legend = page.locator('.plot[aria-label="temperature"] .label', { hasText: "wp1" });
  assert.deepEqual(await legend.locator("text").allTextContents(), ["wp1", "1000"]);
  assert.ok(await page.locator(".wire.signal").count() > 0, "signals are dashed");
});

// This leaves docs/images/oven.png, as it would be now, in the scratch folder.
pageTest("the oven's whole report fits one window", oven, async (page) => {
  assert.equal(await page.locator("#charts").evaluate((charts) => charts.scrollHeight - charts.clientHeight), 0);
  await page.screenshot({ path: scratch("oven.png") });
}, { hash: "#t=1250", viewport: { width: 1400, height: 960 }, deviceScaleFactor: 1.5 });
