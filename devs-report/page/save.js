// Saves a figure as an SVG file that needs no style sheet, for papers and slides.

const PAINT = ["fill", "fill-opacity", "stroke", "stroke-width", "stroke-dasharray", "stroke-linejoin", "stroke-linecap", "opacity"];
const LETTERING = ["font-family", "font-size", "font-weight", "text-anchor"];
const MOST_SAVED_LANES = 200;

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

/** Saves charts one below the other, under the time axis. */
function saveCharts(name, charts) {
  let height = 0;
  const parts = [byId("axis"), ...charts].map((chart) => {
    const part = svg("g", { transform: `translate(0 ${height})` }, [...chart.children].map(styledCopy));
    height += Number(chart.getAttribute("height"));
    return part;
  });
  saveFigure(name, frame.width, height, parts);
}

function installSaving() {
  byId("save-structure").addEventListener("click", () => {
    const picture = fill(styledCopy(diagram.element.firstChild), { transform: "translate(8 8)" }, []);
    saveFigure("structure", diagram.size.width + 16, diagram.size.height + 16, picture);
  });
  byId("save-timeline").addEventListener("click", () => {
    const offset = lanes.shown.length > MOST_SAVED_LANES ? byId("lanes-scroll").scrollTop : 0;
    const all = document.body.appendChild(paintLanes(svg("svg"), offset, Math.min(lanes.shown.length, MOST_SAVED_LANES) * LANE));
    drawKey();
    saveCharts("states", [all, byId("key")]);
    all.remove();
  });
  byId("save-signals").addEventListener("click", () => saveCharts("signals", byId("plots").children));
}
