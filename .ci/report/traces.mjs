// Traces to test with, and the command that turns them into other files.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const SAMPLE = fileURLToPath(new URL("../../tests/fixtures/trace-v1.jsonl", import.meta.url));
export const scratch = (name) => join(process.env.SCRATCH, name);

export function convert(trace, name) {
  execFileSync(process.env.DEVS, ["report", trace, "-o", scratch(name)], { stdio: "pipe" });
  return scratch(name);
}

/** Writes a trace. `build` gets functions that each append one record. */
export function trace(name, build) {
  const lines = ['{"format":"devs-trace/1"}'];
  const record = (time, id, type, rest) => lines.push(JSON.stringify({ time: String(time), id, type, ...rest }));
  const add = (time, id, parent, name, rest) =>
    record(time, id, "add", { parent, name, model: "Model", coupled: false, inputs: ["in"], outputs: ["out"], state: "Idle", next: "inf", ...rest });
  const transition = (time, id, state) => record(time, id, "transition", { kind: "internal", elapsed: "1", next: "inf", state });
  build({ record, add, transition });
  writeFileSync(scratch(name), `${lines.join("\n")}\n`);
  return scratch(name);
}

export const AWKWARD = [
  "</script><script>window.ran = true</script>",
  '<img src=x onerror="window.ran = true">',
  "<!--<script>",
  "\"double\" and 'single' & &amp; ]]>",
  "two\nlines",
  "back\\slash \\N \\G end\\",
  "{a|b} <p> $end #5",
  "__proto__",
  "Größe 温度 🔥",
  "bell\u0007 nul\u0000 \u2028",
];

/** Each awkward text is a name, a type, a port, a message, a state, a guard and a signal. */
export const awkwardTrace = () => trace("awkward.jsonl", ({ record, add, transition }) => {
  add(0, 0, null, AWKWARD[0], { coupled: true });
  AWKWARD.forEach((text, n) => add(0, n + 1, 0, text, { model: text, inputs: [text], outputs: [text] }));
  record(0, 0, "connect", { from: [1, AWKWARD[0]], to: [2, AWKWARD[1]] });
  record(0, 0, "start");
  AWKWARD.forEach((text, n) => {
    record(n + 1, n + 1, "sample", { name: text, value: n });
    record(n + 1, n + 1, "guard", { name: text });
    record(n + 1, n + 1, "output", { port: text, value: text });
    transition(n + 1, n + 1, text);
  });
  record(20, 0, "end", { error: AWKWARD[1] });
});
