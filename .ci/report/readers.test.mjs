import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { AWKWARD, SAMPLE, awkwardTrace, convert, trace } from "./traces.mjs";

function readVcd(source) {
  const script = fileURLToPath(new URL("read_vcd.py", import.meta.url));
  const { timescale, variables } = JSON.parse(execFileSync(process.env.PYTHON, [script, convert(source, "dump.vcd")], { maxBuffer: 1e8 }));
  assert.equal(new Map(variables).size, variables.length, "every variable has a name of its own");
  return { timescale, variables: new Map(variables) };
}

/** Every piece of text that Graphviz draws. */
function drawnByGraphviz(source) {
  const { status, stdout, stderr } = spawnSync("dot", ["-Tjson", convert(source, "diagram.dot")], { encoding: "utf8" });
  assert.deepEqual([status, stderr], [0, ""]);
  return JSON.parse(stdout).objects.flatMap((object) => object._ldraw_ ?? []).flatMap((step) => step.text ?? []);
}

test("a VCD reader finds states, places, messages and signals at their times", () => {
  const { timescale, variables } = readVcd(SAMPLE);
  assert.equal(timescale, "1ms");
  assert.deepEqual(variables.get("shop.rack.state"), [[0, "Rack { phase: Holding }"], [2500, "Rack { phase: Empty }"]]);
  assert.deepEqual(variables.get("shop.rack.pot.temperature"), [[0, 20], [5000, 520], [7125, 900], [10000, 950.5]]);
  assert.deepEqual(variables.get("shop.rack.pot.place"), [[2500, "(detached)"], [2500, "shop/kiln"], [10000, "(removed)"]]);
  assert.deepEqual(variables.get("shop.rack.pot.guard_hot_count"), [[7125, 1]]);
  assert.deepEqual(variables.get("shop.kiln.in_enter"), [[2500, '"pot"']]);
  assert.deepEqual(variables.get("shop.kiln.transitions"), [[2500, 1], [10000, 2]]);
});

test("a VCD reader gets awkward text back, with all beyond Latin-1 spelt out", () => {
  const spelt = (text) => text.replace(/[^\0-\xff]/gu, (letter) => `\\u{${letter.codePointAt(0).toString(16)}}`);
  const states = [...readVcd(awkwardTrace()).variables].filter(([name]) => name.endsWith(".state"));
  assert.deepEqual(states.slice(1).map(([, changes]) => changes.at(-1)[1]), AWKWARD.map(spelt));
});

test("times that would overflow a VCD reader are rounded", () => {
  const { timescale, variables } = readVcd(trace("long.jsonl", ({ record, add, transition }) => {
    add(0, 0, null, "m");
    record(0, 0, "start");
    transition("1.000000000000001", 0, "A");
    transition("5000000.0000000000006", 0, "B");
    record(6e6, 0, "end");
  }));
  assert.equal(timescale, "1ps");
  assert.deepEqual(variables.get("m.state"), [[0, "Idle"], [1e12, "A"], [5e18, "B"]]);
});

test("components that share a name, or are detached for good, keep their own variables", () => {
  const { variables } = readVcd(trace("churn.jsonl", ({ record, add }) => {
    add(0, 0, null, "farm", { coupled: true });
    record(0, 0, "start");
    for (let id = 1; id <= 10_100; id++) {
      add(id, id, 0, "job");
      record(id, id, id % 1000 ? "detach" : "remove");
    }
    record(2e4, 0, "end");
  }));
  assert.equal([...variables.keys()].filter((name) => /^farm\.job.*\.state$/.test(name)).length, 10_100);
});

test("Graphviz draws the hierarchy and the ports", () => {
  const drawn = drawnByGraphviz(SAMPLE);
  for (const text of ["shop", "rack", "kiln", "burner", "leave", "enter", "done", "heat"]) assert.ok(drawn.includes(text), text);
  assert.ok(!drawn.includes("pot"), "the pot is gone at the end");
});

test("Graphviz draws awkward names as they are", () => {
  const drawn = drawnByGraphviz(awkwardTrace());
  for (const text of AWKWARD.slice(0, -1)) assert.ok(drawn.includes(text.replace("\n", "↵")), text);
});
