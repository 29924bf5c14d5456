// Grids and summaries. A cell is read as a reader does: by its colour, looked up in the legend.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { clock, drag, goToTime, pageTest, press, texts } from "./browser.mjs";
import { AWKWARD, convert, scratch, trace } from "./traces.mjs";

const sample = () => convert(fileURLToPath(new URL("../../tests/fixtures/trace-v1-cells.jsonl", import.meta.url)), "cells.html");

/** A page with one grid. Each step lists states with their cells, and they come at times 1, 2, and so on. */
const gridPage = (name, grid, ...steps) => () => convert(trace(`${name}.jsonl`, ({ record, add, transition }) => {
  add(0, 1, null, "grid");
  record(0, 1, "grid", grid);
  record(0, 1, "start");
  steps.forEach((states, step) => {
    transition(step + 1, 1, "Grid");
    record(step + 1, 1, "cells", { states });
  });
  record(steps.length + 1, 1, "end");
}), `${name}.html`);

const legend = (page) => page.locator("#legend .key").evaluateAll((keys) => keys.map((key) => [...key.querySelectorAll("text")].map((text) => text.textContent).join(": ")));

/** The points on the screen at these shares of the painted area, each with its colour and the legend's word for that. */
const probe = (page, shares) => page.locator("#picture").evaluate((canvas, shares) => {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const { data, width } = copy.getImageData(0, 0, canvas.width, canvas.height);
  let [left, top, right, bottom] = [Infinity, Infinity, 0, 0];
  for (let pixel = 0; pixel < data.length / 4; pixel++) {
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    if (data[4 * pixel + 3]) [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
  }
  const box = canvas.getBoundingClientRect();
  return shares.map(([across, down]) => {
    const [x, y] = [Math.round(left + across * (right - left)), Math.round(top + down * (bottom - top))];
    const colour = `rgb(${data.slice(4 * (x + width * y), 4 * (x + width * y) + 3).join(", ")})`;
    const key = [...document.querySelectorAll("#legend .key")].find((key) => getComputedStyle(key.firstChild).fill === colour);
    return { point: [box.left + x, box.top + y], colour, word: key?.querySelector("text").textContent };
  });
}, shares);

const words = async (page, shares) => (await probe(page, shares)).map(({ word }) => word).join(" ");
/** The middles of the sample's 3 × 2 hexagons, whose second row lies half a cell to the right. */
const HEXAGONS = [0, 1].flatMap((row) => [0, 1, 2].map((column) => [(column + 0.5 + row / 2) / 3.5, (2 + 3 * row) / 7]));

async function tipAt(page, share) {
  await page.mouse.move(...(await probe(page, [share]))[0].point);
  return page.textContent("#tip");
}

pageTest("the grid follows the cursor, forward and back, in both themes", sample, async (page) => {
  const pictures = {
    0: "Burning Green Green Green Green Green",
    1: "Ash Burning Green Burning Green Green",
    3: "Ash Ash Green Ash Burning Green",
  };
  for (const [time, since] of [[0.5, 0], [8, 3], [1, 1], [2.9, 1], [0, 0], [3, 3]]) {
    await goToTime(page, time);
    assert.equal(await words(page, HEXAGONS), pictures[since], `at ${time}`);
    await press(page, "t");
    assert.equal(await words(page, HEXAGONS), pictures[since]);
  }
  assert.deepEqual(await legend(page), ["Green: 2", "Burning: 1", "Ash: 3"]);
  assert.equal(await tipAt(page, HEXAGONS[4]), "(1, 1)\nBurning { heat: 1 }");
});

pageTest("the grid plays, and takes its colours from the chosen field", sample, async (page) => {
  await page.locator("#cell-fields").getByText("heat").click();
  assert.deepEqual(await legend(page), ["Green: 5", "Ash: 0", "1: 1", "2: 0"]);
  await press(page, "Space");
  await page.waitForFunction(() => document.querySelector("#legend .key:last-child .count").textContent === "2");
  await press(page, "Space");
  assert.ok(await clock(page) >= 1);
}, { hash: "#t=0.9" });

pageTest("a summary is shown as of the cursor, beside that of the whole run", sample, async (page) => {
  const table = () => page.locator(".summary tr").evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent).join("|")));
  assert.deepEqual(await table(), ["Summary|to 0|to 8", "left|0|1", "mean wait|–|2", "mean length|–|0.25"]);
  await goToTime(page, 5);
  assert.deepEqual(await table(), ["Summary|to 2|to 8", "left|1|1", "mean wait|2|2", "mean length|1|0.25"]);
  await press(page, "End");
  assert.deepEqual(await table(), ["Summary|to 8", "left|1", "mean wait|2", "mean length|0.25"]);
}, { hash: "#select=park/gate" });

pageTest("a grid in space is shown layer by layer", gridPage("space", { shape: [2, 2, 3], fill: "Air" }, [["Rock", [1, 10]]]), async (page) => {
  const corners = [[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]];
  assert.equal(await words(page, corners), "Air Rock Air Air");
  await page.fill("#layer", "2");
  assert.equal(await words(page, corners), "Air Air Rock Air");
  assert.equal(await tipAt(page, corners[2]), "(0, 1, 2)\nRock");
}, { hash: "#t=1" });

const numbers = [...Array.from({ length: 9 }, (_, cell) => [`${cell - 2}.5`, [cell]]), ["NaN", [9]]];
pageTest("numbers get a scale of colours, and what is no number a key", gridPage("numbers", { shape: [10], fill: "0.0" }, numbers), async (page) => {
  assert.deepEqual(await texts(page, "#legend .ramp text"), ["6.5", "2", "-2.5", "9"]);
  const [lowest, highest, other] = await probe(page, [[0.05, 0.5], [0.85, 0.5], [0.95, 0.5]]);
  const bands = await page.locator("#legend .ramp rect").evaluateAll((bands) => bands.map((band) => getComputedStyle(band).fill));
  assert.deepEqual([lowest.colour, highest.colour, other.word], [bands.at(-1), bands[0], "NaN"]);
}, { hash: "#t=1" });

const awkward = AWKWARD.map((text, cell) => [text, [cell]]);
pageTest("a cell's text stays text, on the page and in the saved figure", gridPage("awkward-cells", { shape: [12], fill: "Plain" }, awkward), async (page) => {
  assert.equal(await tipAt(page, [1.5 / 12, 0.5]), `(1)\n${AWKWARD[1]}`);
  assert.equal((await legend(page)).at(-1), "1 other: 1");
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save-cells")]);
  const figure = await page.evaluate((text) => {
    const parsed = new DOMParser().parseFromString(text, "image/svg+xml");
    return [...["parsererror", "script", "image"].map((tag) => parsed.querySelectorAll(tag).length), window.ran];
  }, readFileSync(await download.path(), "utf8"));
  assert.deepEqual(figure, [0, 0, 1, undefined]);
}, { hash: "#t=1" });

const block = Array.from({ length: 400 }, (_, cell) => 1014 + (cell % 20) + 2048 * (1014 + Math.floor(cell / 20)));
pageTest("the largest grid zooms, pans and fits again", gridPage("largest", { shape: [2048, 2048], fill: "false" }, [["true", block]]), async (page) => {
  assert.deepEqual(await legend(page), ["false: 4,193,904", "true: 400"]);
  const [{ point: [x, y] }] = await probe(page, [[0.5, 0.5]]);
  const under = async (...point) => {
    await page.mouse.move(...point);
    return (await page.textContent("#tip")).match(/\d+/g).map(Number);
  };
  const [column] = await under(x, y);
  const far = async () => (await under(x + 100, y))[0] - column;
  const whole = await far();
  await page.mouse.move(x, y);
  await page.mouse.wheel(0, -250);
  await page.waitForTimeout(200);
  assert.ok(Math.abs(await far() - whole / Math.exp(0.5)) < 5);
  await drag(page, [x, y], [x + 100, y]);
  assert.ok(Math.abs(await far()) < 5);
  await press(page, "f");
  assert.equal(await far(), whole);
}, { hash: "#t=1" });

pageTest("a grid past the limit is named, and not drawn", gridPage("huge", { shape: [60000, 60000], fill: "0" }), async (page) => {
  assert.deepEqual(await texts(page, "#no-picture"), ["The grid is too large for the report."]);
  assert.match(await page.textContent("#notices"), /more than 4,194,304 cells/);
});

function epidemic() {
  const printed = execFileSync(process.env.EPIDEMIC, ["--json", "--report", scratch("epidemic.html")]);
  epidemic.result = JSON.parse(printed);
  return scratch("epidemic.html");
}

// This leaves docs/images/epidemic.png, as it would be now, in the scratch folder.
pageTest("the epidemic's legend ends with the counts that the program prints", epidemic, async (page) => {
  await page.screenshot({ path: scratch("epidemic.png") });
  await press(page, "End");
  const { people, infected } = epidemic.result;
  const counts = [people - infected, 0, infected].map((count) => count.toLocaleString("en"));
  assert.deepEqual(await legend(page), ["Susceptible", "Infectious", "Recovered"].map((word, position) => `${word}: ${counts[position]}`));
}, { hash: "#t=60", viewport: { width: 1400, height: 820 } });
