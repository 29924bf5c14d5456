import assert from "node:assert/strict";
import { drawnPaths, goToTime, pageTest, press, texts } from "./browser.mjs";
import { convert, trace } from "./traces.mjs";

const elements = (page) => page.evaluate(() => document.querySelectorAll("*").length);

pageTest("a million events are cut down with a notice, and the rest is usable", () => convert(trace("million.jsonl", ({ record, add, transition }) => {
  add(0, 0, null, "ring", { coupled: true });
  for (let id = 1; id <= 10; id++) add(0, id, 0, `station${id}`, { state: "Station { phase: Idle, job: 0 }" });
  record(0, 0, "start");
  for (let time = 1; time <= 1e6; time++) transition(time, (time % 10) + 1, `Station { phase: ${time % 20 < 10 ? "Busy" : "Idle"}, job: ${time} }`);
  record(1e6, 0, "end");
}), "million.html"), async (page) => {
  assert.match(await page.textContent("#notices"), /cut down: it ends at time 250001 of 1000000, after 250,000 of 1,000,000 events/);
  await press(page, "End");
  assert.deepEqual(await texts(page, ".row.current .what"), ["Station { phase: Busy, job: 250000 }"]);
  await press(page, ..."++++++++++");
  assert.ok(await elements(page) < 2000);
  await page.fill("#search", '"job: 123456 "');
  await page.getByText("1 of 250,000").waitFor();
  assert.deepEqual(await texts(page, ".row .who"), ["station7"]);
});

pageTest("a large, changing model draws a bounded part of itself", () => convert(trace("large.jsonl", ({ record, add }) => {
  add(0, 0, null, "farm", { coupled: true });
  for (let id = 1; id <= 5000; id++) add(0, id, 0, `server${id}`);
  for (let id = 1; id <= 5000; id++) record(0, 0, "connect", { from: [id, "out"], to: [(id % 5000) + 1, "in"] });
  record(0, 0, "start");
  for (let time = 1; time <= 5000; time++) {
    add(time, 5000 + time, 0, "job");
    record(time + 0.5, 5000 + time, "remove");
  }
  record(5001, 0, "end");
}), "large.html"), async (page) => {
  assert.ok((await drawnPaths(page)).includes("farm/server4000"));
  assert.deepEqual(await texts(page, ".node.more text"), ["4,975 more"]);
  await goToTime(page, 77);
  assert.deepEqual(await texts(page, ".node.more text"), ["4,976 more"]);
  assert.ok(await elements(page) < 2000);
}, { hash: "#select=farm/server4000" });

pageTest("the deepest model allowed opens", () => convert(trace("deep.jsonl", ({ record, add, transition }) => {
  for (let id = 0; id <= 500; id++) add(0, id, id ? id - 1 : null, "n", { coupled: id < 500 });
  record(0, 0, "start");
  transition(1, 500, "Busy");
  record(2, 0, "end");
}), "deep.html"), async (page) => {
  await page.locator(".row").click();
  assert.equal((await drawnPaths(page)).length, 501);
});
