import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { clock, drag, drawnPaths, goToTime, pageTest, pointAt, press, texts, ticks } from "./browser.mjs";
import { AWKWARD, SAMPLE, awkwardTrace, convert, scratch, trace } from "./traces.mjs";

const sample = () => convert(SAMPLE, "sample.html");
const FIXED = ["shop", "shop/kiln", "shop/kiln/burner", "shop/rack"];
const ends = async (page) => [(await ticks(page))[0], (await ticks(page)).at(-1)];

pageTest("the structure follows the cursor", sample, async (page) => {
  for (const [time, pot, wires] of [[1, ["shop/rack/pot"], 1], [5, ["shop/kiln/pot"], 3], [11, [], 1], [2.4, ["shop/rack/pot"], 1]]) {
    await goToTime(page, time);
    assert.deepEqual(await drawnPaths(page), [...FIXED, ...pot].sort());
    assert.equal(await page.locator(".wire").count(), wires);
  }
});

pageTest("a component is drawn inside its parent", sample, async (page) => {
  const [pot, kiln] = await Promise.all(["shop/kiln/pot", "shop/kiln"].map((path) => page.locator(`[data-path="${path}"] .box`).boundingBox()));
  assert.ok(pot.x > kiln.x && pot.x + pot.width < kiln.x + kiln.width && pot.y > kiln.y && pot.y + pot.height < kiln.y + kiln.height);
}, { hash: "#t=5" });

pageTest("arrow keys step by instant, and with Shift by event", sample, async (page) => {
  for (const [key, time] of [["ArrowRight", "2.5"], ["ArrowRight", "7.125"], ["End", "12"], ["ArrowLeft", "10"], ["Home", "0"]]) {
    await press(page, key);
    assert.equal(await clock(page), time);
  }
  await press(page, "Shift+ArrowRight");
  assert.deepEqual(await texts(page, ".row.current > *"), ["2.5", "rack", "output", 'leave: "pot"']);
  assert.equal(await page.locator(".wire.acting").count(), 1);
  await press(page, "Shift+ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight");
  assert.deepEqual(await drawnPaths(page), FIXED, "the pot is on its way");
  await press(page, "Shift+ArrowLeft");
  assert.ok((await drawnPaths(page)).includes("shop/rack/pot"));
});

pageTest("keys zoom and pan", sample, async (page) => {
  assert.deepEqual(await ends(page), [0, 12]);
  await press(page, "+");
  assert.deepEqual(await ends(page), [0, 6]);
  await press(page, ..."ddddddd");
  assert.deepEqual(await ends(page), [6, 12]);
  await press(page, "0");
  assert.deepEqual(await ends(page), [0, 12]);
});

pageTest("the mouse sets the cursor, zooms and pans", sample, async (page) => {
  await page.mouse.click(...await pointAt(page, 4));
  assert.ok(Math.abs(await clock(page) - 4) < 0.03);
  const fixed = await pointAt(page, 6);
  await page.mouse.move(...fixed);
  await page.mouse.wheel(0, -250);
  await page.waitForFunction(() => document.querySelector("#axis .middle").textContent !== "0");
  assert.ok(Math.abs((await pointAt(page, 6))[0] - fixed[0]) < 2, "the time under the pointer stays there");
  const target = await pointAt(page, 7);
  await drag(page, fixed, target);
  assert.ok(Math.abs((await pointAt(page, 6))[0] - target[0]) < 2);
  await press(page, "0");
  const [from, to] = [await pointAt(page, 2), await pointAt(page, 4)];
  await page.keyboard.down("Shift");
  await drag(page, [from[0] - 2, from[1]], [to[0] + 2, to[1]]);
  assert.deepEqual(await ends(page), [2, 4]);
});

pageTest("playing runs to the end and stops", sample, async (page) => {
  await press(page, "Space");
  await page.waitForFunction(() => document.getElementById("time").value === "12");
  assert.equal(await page.getAttribute("#play", "aria-pressed"), "false");
}, { hash: "#t=11.8" });

pageTest("lanes show phases, places and the chosen field", sample, async (page) => {
  const lane = (name) => texts(page, `.lane[data-name="${name}"] > text`);
  assert.deepEqual(await lane("pot"), ["rack", "kiln"]);
  await page.locator('.lane[data-name="kiln"] .label').click();
  await page.locator("#inspector tr", { hasText: "phase" }).getByText("lane").click();
  assert.deepEqual(await lane("kiln"), ["Idle", "Firing", "Idle"]);
  assert.ok((await texts(page, "#key text")).includes("Firing"));
  await page.locator("#inspector tr", { hasText: "loads" }).getByText("plot").click();
  assert.deepEqual(await texts(page, "#plot-chips button"), ["temperature", "loads"]);
});

pageTest("a plot marks state events and reads out the value at the cursor", sample, async (page) => {
  assert.ok((await texts(page, ".plot .label text")).includes("270"), "halfway from 20 to 520");
  const mark = await page.locator(".plot .mark").boundingBox();
  const [[six], [eight]] = [await pointAt(page, 6), await pointAt(page, 8)];
  assert.ok(Math.abs(mark.x + mark.width / 2 - (six + ((eight - six) * 1.125) / 2)) < 2);
}, { hash: "#t=3.75" });

pageTest("the search narrows the list, and a row moves the cursor", sample, async (page) => {
  await page.fill("#search", "KILN/pot true");
  assert.deepEqual(await texts(page, ".row .kind"), ["state event", "internal"]);
  await page.fill("#search", 'kiln/pot true -"state event"');
  await page.locator(".row").click();
  assert.equal(await clock(page), "10");
  assert.deepEqual(await texts(page, "#inspector h2, #inspector pre"), ["shop/kiln/pot", "Pot { fired: true }"]);
});

pageTest("a coupled model folds and unfolds", sample, async (page) => {
  await page.locator('[data-path="shop/kiln"] .strong').dblclick();
  assert.deepEqual(await drawnPaths(page), ["shop", "shop/kiln", "shop/rack", "shop/rack/pot"]);
  await page.locator('[data-path="shop/kiln"] .strong').dblclick();
  assert.ok((await drawnPaths(page)).includes("shop/kiln/burner"));
});

pageTest("the theme follows the system until it is switched", sample, async (page) => {
  const red = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
  assert.ok(await red() < 50);
  await press(page, "t");
  assert.equal(await red(), 255);
}, { colorScheme: "dark" });

pageTest("the address keeps the view", sample, async (page) => {
  await press(page, "ArrowRight", "+", "j");
  await page.waitForURL(/t=2\.5.*select=/);
  const before = [await clock(page), await ticks(page), await texts(page, "#inspector h2")];
  await page.reload();
  assert.deepEqual([await clock(page), await ticks(page), await texts(page, "#inspector h2")], before);
});

pageTest("a phone needs no sideways scrolling", sample, async (page) => {
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
}, { viewport: { width: 390, height: 800 } });

pageTest("markup in a trace stays text", () => convert(awkwardTrace(), "awkward.html"), async (page) => {
  assert.equal(await page.textContent("h1"), AWKWARD[0]);
  assert.equal(await page.textContent(".failure"), `The run failed: ${AWKWARD[1]}`);
  for (const text of AWKWARD) {
    await press(page, "ArrowRight");
    assert.deepEqual(await texts(page, "#inspector h2, #inspector pre"), [`${AWKWARD[0]}/${text}`, text]);
  }
  assert.deepEqual(await page.evaluate(() => [window.ran, document.images.length, document.scripts.length]), [undefined, 0, 2]);
});

pageTest("saved figures are well-formed SVG with their own colours", () => convert(awkwardTrace(), "awkward.html"), async (page) => {
  await page.locator("#plot-chips").getByText(AWKWARD[2], { exact: true }).click();
  for (const figure of ["structure", "timeline", "signals"]) {
    const [download] = await Promise.all([page.waitForEvent("download"), page.click(`#save-${figure}`)]);
    const source = readFileSync(await download.path(), "utf8");
    const parsed = await page.evaluate((text) => new DOMParser().parseFromString(text, "image/svg+xml").querySelector("parsererror")?.textContent, source);
    assert.equal(parsed, undefined);
    assert.match(source, /&lt;!--&lt;script&gt;/);
    assert.doesNotMatch(source, /var\(|class=|currentcolor/i);
  }
});

pageTest("a trace that was cut off opens with a warning", () => {
  const whole = readFileSync(SAMPLE, "utf8");
  writeFileSync(scratch("torn.jsonl"), whole.slice(0, whole.indexOf("900.0")));
  return convert(scratch("torn.jsonl"), "torn.html");
}, async (page) => {
  assert.match(await page.textContent("#notices"), /cut off within line 21.*up to time 5/);
});

pageTest("a lone atomic model without events makes a page", () => convert(trace("lone.jsonl", ({ record, add }) => {
  add(0, 0, null, "lone");
  record(0, 0, "start");
  record(0, 0, "end");
}), "lone.html"), async (page) => {
  await press(page, "ArrowRight", "ArrowLeft", "Shift+ArrowRight", "+", "End", "j");
  assert.deepEqual(await drawnPaths(page), ["lone"]);
  assert.equal(await page.textContent("#summary"), "1 component · 0 events · time 0 to 0");
});

pageTest("a plot has gaps where a signal is not finite", () => convert(trace("gaps.jsonl", ({ record, add }) => {
  add(0, 0, null, "x");
  record(0, 0, "start");
  [1e300, -1e300, "NaN", 1, 2, "inf", 3, 4].forEach((value, time) => record(time, 0, "sample", { name: "x", value }));
  record(7, 0, "end");
}), "gaps.html"), async (page) => {
  assert.equal((await page.getAttribute(".series .curve", "d")).match(/M/g).length, 3);
});
