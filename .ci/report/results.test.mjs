// The results page. The expected figures follow from the formulas that make each file.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { pageTest, texts } from "./browser.mjs";
import { convert, scratch } from "./traces.mjs";

const crossed = (...levels) => levels.reduce((rows, next) => rows.flatMap((row) => next.map((level) => [...row, level])), [[]]);

/** A page of results, in which `measure(levels, replication)` gives an object of measures. */
const results = (name, factors, rows, measure, { replications = 2, common = true } = {}) => () => {
  const designs = rows.map((levels) => ({
    name: levels.map((level, factor) => `${factors[factor]}=${level}`).join(", "),
    levels: levels.map(String),
    replications: Array.from({ length: replications }, (_, index) => ({ index, measures: measure(levels, index) })),
  }));
  const measures = Object.keys(designs[0].replications[0]?.measures ?? {});
  writeFileSync(scratch(`${name}.json`), JSON.stringify({ format: "devs-results", version: 1, seed: 1, common_random_numbers: common, factors, measures, designs }));
  return convert(scratch(`${name}.json`), `${name}.html`);
};

const sample = () => convert(fileURLToPath(new URL("../../devs-experiment/tests/fixtures/results-1.json", import.meta.url)), "results-1.html");
const bowl = results("bowl", ["x", "y", "z"], crossed([0, 1, 2, 4], [10, 20, 30], [0, 1]), ([x, y, z], index) => ({ cost: (x - 1) ** 2 + (x * y) / 10 + 5 * z + index }));
const centre = async (locator) => {
  await locator.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width / 2, y + height / 2];
};

async function tipOnSurface(page, right, high) {
  await page.locator("#face").scrollIntoViewIfNeeded();
  const { x, y, width, height } = await page.locator("#face").boundingBox();
  await page.mouse.move(x + right * width, y + (1 - high) * height);
  return page.textContent("#tip");
}

async function assertSound(page) {
  assert.doesNotMatch(await page.innerHTML("main"), /NaN|Infinity|undefined|null|\[object/);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "nothing sticks out");
}

pageTest("results of version 1 show each design's interval, for the chosen measure", sample, async (page) => {
  assert.equal(await page.textContent("#summary"), "2 designs · 4 runs · common random numbers · seed 7");
  assert.deepEqual(await texts(page, "#designs .figures"), ["10 ± 13", "2.0 ± 6.4"]);
  const [dot] = await centre(page.locator("#designs .dot").first());
  const [tick] = await centre(page.locator("#designs .middle").getByText("10", { exact: true }));
  assert.ok(Math.abs(dot - tick) < 1, "the mean stands at its tick");
  await page.selectOption("#measure", "busy");
  await page.reload();
  assert.deepEqual(await texts(page, "#designs .figures"), ["0.81 ± 0.79", "0.41 ± 0.40"]);
  await assertSound(page);
});

const half = crossed([-1, 1], [-1, 1], [-1, 1]).map(([a, b, c]) => [a, b, c, a * b * c]);
const fraction = results("fraction", ["a", "b", "c", "d"], half, ([a, b, c, d], index) => ({ y: 3 * a + c * d + (index - 1) * b }), { replications: 3 });

pageTest("a fraction shows its effects with their aliases, and its strongest interaction first", fraction, async (page) => {
  assert.deepEqual(await texts(page, "#effects .entry:not(.idle) .name"), ["a = b*c*d", "a*b = c*d"]);
  assert.match((await texts(page, "#effects .entry:not(.idle) .figures")).join(), /^6 ± [\d.]+e-1\d,2 ± [\d.]+e-1\d$/);
  assert.deepEqual(await texts(page, "#interactions .strong"), ["a*b = c*d", "a*c = b*d", "a*d = b*c"]);
  await page.mouse.move(...(await centre(page.locator("#main-effects .dot").nth(3))));
  assert.equal(await page.textContent("#tip"), "b = 1\n0 ± 2.5");
  await assertSound(page);
});

pageTest("the surface is the fitted quadratic, at the levels that the reader holds", bowl, async (page) => {
  for (const z of [0, 1]) {
    await page.getByRole("slider", { name: "z" }).fill(String(z));
    const [x, y, fitted] = (await tipOnSurface(page, 0.7, 0.3)).match(/[\d.]+/g).map(Number);
    assert.ok(Math.abs(x - 2.8) < 0.02 && Math.abs(y - 16) < 0.1);
    assert.ok(Math.abs(fitted - ((x - 1) ** 2 + (x * y) / 10 + 5 * z + 0.5)) < 0.01, `${fitted} at ${x}, ${y}`);
  }
  const levels = (await texts(page, "#surface .level")).map(Number);
  const misses = await page.evaluate((levels) => {
    const face = document.querySelector("#face").getBBox();
    return [...document.querySelectorAll(".contour")].flatMap((line, rank) => [...line.getAttribute("d").matchAll(/([\d.]+) ([\d.]+)/g)].map(([, across, down]) => {
      const [x, y] = [(4 * (across - face.x)) / face.width, 30 - (20 * (down - face.y)) / face.height];
      return Math.abs((x - 1) ** 2 + (x * y) / 10 + 5.5 - levels[rank]);
    }));
  }, levels);
  assert.ok(misses.length > 200 && Math.max(...misses) < 0.02, "each contour lies at its level");
  await page.getByRole("combobox", { name: "Up" }).selectOption("z");
  assert.match(await tipOnSurface(page, 0.4, 0.5), /^x = 1\.[56]\d*, z = 0\.[45]/);
  await assertSound(page);
});

const wedge = crossed([0, 1, 2, 3, 4], [0, 1, 2, 3, 4]).filter(([a, b]) => Math.abs(a - b) <= 1);

pageTest("the surface warns where no design was run, and of a poor fit", results("wedge", ["a", "b"], wedge, ([a], index) => ({ y: a ** 3 + index })), async (page) => {
  assert.match(await tipOnSurface(page, 0.9, 0.1), /No design was run near here/);
  assert.doesNotMatch(await tipOnSurface(page, 0.4, 0.4), /No design/);
  assert.match(await page.textContent("#surface .caution"), /lacks terms/);
});

pageTest("thousands of designs are sorted and paged", results("many", ["n", "m"], crossed([...Array(100).keys()], [...Array(50).keys()]), ([n, m], index) => ({ y: n * 50 + m + index })), async (page) => {
  await page.getByRole("combobox", { name: "Order" }).selectOption("greatest first");
  assert.equal((await texts(page, "#designs .name"))[0], "n=99, m=49");
  await page.getByRole("button", { name: "Later designs" }).click();
  assert.equal(await page.textContent("#place"), "33 to 64 of 5,000");
  assert.equal((await texts(page, "#designs .name"))[0], "n=99, m=17");
  await assertSound(page);
});

const HOSTILE = '</script><img src=x onerror="console.log(1)">';

pageTest("names stay text, in the page and in a saved figure", results("hostile", [HOSTILE, "n"], crossed([HOSTILE, "\u0001&"], [1, 2]), ([, n], index) => ({ [`${HOSTILE}!`]: n + index })), async (page) => {
  assert.equal(await page.locator("img").count(), 0);
  assert.deepEqual((await texts(page, "#designs .cell")).slice(0, 2), [HOSTILE, "1"]);
  const [download] = await Promise.all([page.waitForEvent("download"), page.locator("#designs .link").click()]);
  const saved = await page.evaluate((text) => {
    const figure = new DOMParser().parseFromString(text, "image/svg+xml");
    return [figure.querySelectorAll("parsererror, img").length, figure.querySelectorAll("circle").length];
  }, readFileSync(await download.path(), "utf8"));
  assert.deepEqual(saved, [0, 4]);
});

const extremes = results("extremes", ["x", "y"], crossed([1e-200, 2e-200, 3e-200], [1e12, 1e12 + 1]), ([x, y], index) => ({
  tiny: x * (1 + index), huge: 1e299 * (y - 1e12 - index), offset: 1e12 + x * 1e200 + index / 8, constant: 7, zero: 0,
}));

pageTest("extreme and constant measures are drawn", extremes, async (page) => {
  const first = { tiny: "1.5e-200 ± 6.4e-200", huge: "−5e298 ± 6.4e299", offset: "1000000000001.06 ± 0.79", constant: "7 ± 0", zero: "0 ± 0" };
  for (const [measure, figures] of Object.entries(first)) {
    await page.selectOption("#measure", measure);
    assert.equal((await texts(page, "#designs .figures"))[0], figures);
    assert.equal(await page.locator("#surface .chart").count(), 1);
    await assertSound(page);
  }
});

pageTest("one replication of one design has no interval", results("single", ["design"], [["model"]], () => ({ y: 2.5 }), { replications: 1 }), async (page) => {
  assert.deepEqual(await texts(page, ".figures"), ["2.5"]);
  assert.deepEqual(await texts(page, "h2"), ["Designs"]);
  await assertSound(page);
});

pageTest("results without measures say so", results("empty", ["n"], [[1]], () => ({})), async (page) => {
  assert.deepEqual(await texts(page, "#notices > p"), ["These results have no measures."]);
});

pageTest("the page fits a phone, in the dark", bowl, assertSound, { viewport: { width: 380, height: 760 }, colorScheme: "dark" });
