// Reads fields out of states as Rust's `Debug` prints them, and picks the one that says most about a component.

const PLACE = "(place)";
const SIZE = "(components)";
const ACTIVITY = "(activity)";
const WHOLE = "(state)";
const NUMBER = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i;

/** Splits `Head { key: value, … }`, `Head(…)` or `[…]` into its parts. Anything else gives null. */
function splitDebug(text) {
  const opening = /^([\p{L}\w:]*) ?([{([])/u.exec(text);
  if (!opening) return null;
  const parts = [];
  let [depth, start, closed] = [0, opening[0].length, false];
  const take = (end) => {
    const part = text.slice(start, end).trim();
    const key = /^([\p{L}\w]+|"[^"]*"): /u.exec(part);
    if (part && part !== "..") parts.push([key?.[1] ?? String(parts.length), part.slice(key?.[0].length ?? 0)]);
    start = end + 1;
  };
  for (const { 0: token, index } of text.matchAll(/"(?:\\.|[^"\\])*"?|'\\?.'|[{}()[\],]/gs)) {
    if ("{([".includes(token)) depth += 1;
    else if ("})]".includes(token)) closed = --depth === 0;
    if (closed || (token === "," && depth === 1)) take(index);
    if (closed) break;
  }
  if (!closed) take(text.length);
  return { head: opening[1], list: !opening[1] && opening[2] !== "(", parts, closed };
}

/** A state's fields by dotted name: numbers, lengths of collections, and words such as an enum's variant. */
function fieldsOf(state) {
  const fields = new Map();
  const visit = (name, text, depth) => {
    const node = splitDebug(text);
    if (!node) return fields.set(name || WHOLE, NUMBER.test(text) ? Number(text) : text.replace(/^"(.*)"$/s, "$1"));
    if (node.list) return node.closed && fields.set(name ? `${name}.len` : "len", node.parts.length);
    if (node.head) fields.set(name || WHOLE, node.head);
    if (depth < 3) for (const [key, part] of node.parts) visit(name ? `${name}.${key}` : key, part, depth + 1);
  };
  if (state) visit("", state, 0);
  return fields;
}

function interest(name, values) {
  const all = (pattern) => values.every((value) => pattern.test(value));
  if (values.some((value) => typeof value === "number")) {
    if (/^(held|busy|level)$/.test(name)) return 68;
    if (name.endsWith(".len")) return 65;
    if (/^now$|sigma|left|remain|time|clock|elapsed|due|next|last|since|rng|seed|stream|random/i.test(name)) return 0;
    return values.every(Number.isInteger) ? 40 : 20;
  }
  if (name === WHOLE || /(^|\.)(phase|state|mode|status)$/.test(name)) return 100;
  if (values.length > 12) return 10;
  return all(/^(true|false)$/) ? 70 : all(/^(Some|None)$/) ? 60 : 80;
}

/** The fields that change during the run, the most telling first, judged from a spread of the states. */
function changingFields(component) {
  if (component.changing) return component.changing;
  const seen = new Map();
  const stride = Math.ceil(component.states.length / 100);
  component.states.forEach((event, position) => {
    // Neighbours are taken in threes, so that a short cycle of states cannot hide between strides.
    if (position % stride > 2) return;
    for (const [name, value] of fieldsOf(event.text)) cached(seen, name, () => new Set()).add(value);
  });
  const scored = [...seen].filter(([, values]) => values.size > 1)
    .map(([name, values]) => ({ name, score: interest(name, [...values]) - 6 * name.replace(/\.len$/, "").split(".").length }));
  return (component.changing = scored.sort((a, b) => b.score - a.score));
}

const ownField = (component) => changingFields(component).find(({ score }) => score > 0)?.name;

/** The field that a component's lane shows, if it has anything to show. */
function laneField(component) {
  if (component.chosen) return component.chosen;
  if (travels(component)) return PLACE;
  if (component.stays[0].edited && component.sizes.at(-1).index >= run.opening) return SIZE;
  return ownField(component) ?? (component.coupled ? null : ACTIVITY);
}

function wording(name, value) {
  const noun = name.split(".").at(-1);
  if (name === WHOLE || typeof value !== "string") return value;
  return new Map([["true", noun], ["false", `not ${noun}`], ["Some", noun], ["None", `no ${noun}`]]).get(value) ?? value;
}

/** How one field changed: parallel arrays, with NaN wherever the component or the field is absent. */
function historyOf(component, name) {
  return cached((component.histories ??= new Map()), name, () => {
    const known = new Map();
    const read = (event) => {
      if (name === PLACE) return event.stay.parent ? shortPath(event.stay.parent) : NaN;
      if (name === ACTIVITY) return event.next === "inf" ? "passive" : "active";
      return cached(known, event.text, () => wording(name, fieldsOf(event.text).get(name) ?? NaN));
    };
    const changes = name === SIZE ? component.sizes
      : component.states.map((event) => ({ index: event.index, time: event.time, value: read(event) }));
    const absences = component.stays.filter((stay) => stay.to !== Infinity)
      .map((stay) => ({ index: stay.to, time: stay.until, value: NaN }));
    const points = changes.concat(absences).sort((a, b) => a.index - b.index)
      .filter((point, position, all) => !Object.is(point.value, all[position - 1]?.value));
    const values = points.map((point) => point.value);
    const numeric = values.every((value) => typeof value === "number");
    return { component, name, points, times: points.map((point) => point.time), values, numeric, stepped: true };
  });
}

const shown = (value) => (typeof value === "string" ? value : Number.isNaN(value) ? "" : Number.isInteger(value) ? String(value) : brief(value));
