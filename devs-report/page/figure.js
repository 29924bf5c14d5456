// What the figures of every page share: ticks, the theme, and saving as an SVG file that needs no style sheet.

/** Round values from `low` to `high`, at most about `count` of them. */
function ticksBetween(low, high, count) {
  const rough = high / count - low / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough * 0.999);
  const first = Math.ceil(low / step - 1e-9);
  const length = clamp(Math.floor(high / step + 1e-9) - first + 1 || 0, 0, 50);
  return Array.from({ length }, (_, position) => Number(((first + position) * step).toPrecision(15)));
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const dark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = dark ? "light" : "dark";
}

const PAINT = ["fill", "fill-opacity", "stroke", "stroke-width", "stroke-dasharray", "stroke-linejoin", "stroke-linecap", "opacity"];
const LETTERING = ["font-family", "font-size", "font-weight", "text-anchor"];

/** A copy of `element`, which is in the document, with its computed style as attributes. */
function styledCopy(element) {
  const copy = element.cloneNode(false);
  const style = getComputedStyle(element);
  ["class", "style", "id"].forEach((name) => copy.removeAttribute(name));
  if (style.fill === "rgba(0, 0, 0, 0)") return null;
  for (const name of element.tagName === "text" ? [...PAINT, ...LETTERING] : PAINT) {
    copy.setAttribute(name, style.getPropertyValue(name).replace(/^currentcolor$/i, style.color));
  }
  // XML has no way to write most control characters.
  const legal = (text) => text.replace(/[\0-\x08\x0b-\x1f\ufffe\uffff]/g, "\ufffd");
  for (const { name, value } of [...copy.attributes]) copy.setAttribute(name, legal(value));
  return fill(copy, {}, [...element.childNodes].map((child) => (child.nodeType === Node.TEXT_NODE ? legal(child.data) : styledCopy(child))));
}

function saveFigure(name, width, height, parts) {
  const paper = svg("rect", { width, height, fill: getComputedStyle(document.body).backgroundColor });
  const figure = svg("svg", { width, height, viewBox: `0 0 ${width} ${height}` }, paper, parts);
  const href = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(figure)], { type: "image/svg+xml" }));
  html("a", { href, download: `${document.title}-${name}.svg` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
