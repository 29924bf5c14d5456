// Building elements and formatting text. A trace's text only ever enters the page as text nodes.

const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value != null) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter(Boolean));
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const SVG = document.querySelector("svg").namespaceURI;
const svg = (tag, attributes = {}, ...children) => fill(document.createElementNS(SVG, tag), attributes, children);

const classes = (flags) => Object.keys(flags).filter((name) => flags[name]).join(" ");
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const round = (pixels) => Math.round(pixels * 10) / 10;
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const brief = (number, digits = 6) => String(Number(number.toPrecision(digits)));
const shortTime = (exact) => (exact.length > 8 && exact.includes(".") ? brief(Number(exact), Math.max(7, exact.indexOf("."))) : exact);
const cut = (text, length) => (text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text);

/** The value that `map` holds for `key`, made on first use. */
function cached(map, key, make) {
  if (!map.has(key)) map.set(key, make());
  return map.get(key);
}

/** The number of leading items for which `holds` is true. */
function partition(items, holds) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

const FONT = getComputedStyle(document.body).fontFamily;
const pen = document.createElement("canvas").getContext("2d");

function textWidth(text, style = "11px") {
  pen.font = `${style} ${FONT}`;
  return pen.measureText(text).width;
}

/** `text` on one line, shortened to at most `width` pixels. */
function fitted(text, width, style) {
  const line = cut(text, 120).replace(/\s+/g, " ");
  if (textWidth(line, style) <= width) return line;
  const letters = [...line];
  const shortened = (length) => `${letters.slice(0, length).join("")}…`;
  const fitting = partition([...letters.keys()], (last) => textWidth(shortened(last + 1), style) <= width);
  return fitting ? shortened(fitting) : "";
}

/** Shows `describe(event)` beside the pointer while it is over `element`. */
function tooltip(element, describe) {
  const tip = byId("tip");
  element.addEventListener("pointerleave", () => (tip.hidden = true));
  element.addEventListener("pointermove", (event) => {
    const text = event.buttons ? null : describe(event);
    tip.hidden = !text;
    if (!text) return;
    tip.textContent = cut(text, 600);
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8))}px`;
    tip.style.top = `${Math.max(0, Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 8))}px`;
  });
}

/** Follows a press of the main button: `move` and `drop` once it has travelled, `click` if it never does. */
function follow(press, { move, drop, click }) {
  if (press.button !== 0) return;
  const held = new AbortController();
  const listen = (type, handler) => addEventListener(type, handler, { signal: held.signal });
  let travelled = false;
  listen("pointermove", (event) => {
    travelled ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > 3;
    if (travelled) move(event);
  });
  listen("pointercancel", () => {
    held.abort();
    drop?.();
  });
  listen("pointerup", (event) => {
    held.abort();
    (travelled ? drop : click)?.(event);
  });
}

const wheelPixels = (event, delta) => delta * (event.deltaMode ? 30 : 1);
const wheelFactor = (event) => Math.exp(clamp(wheelPixels(event, event.deltaY) * (event.ctrlKey ? 0.01 : 0.002), -0.5, 0.5));

const chip = (text, pressed, onclick) => html("button", { "aria-pressed": pressed, onclick }, text);
