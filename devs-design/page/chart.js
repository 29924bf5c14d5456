// What the charts share: scales, numbers, and the section around each.

const data = JSON.parse(byId("data").textContent);
const PAD = 16;
const chartWidth = () => Math.max(300, byId("sections").clientWidth);

/** Maps the range of `values`, with `room` to spare at both ends, to the pixels `from` and `to`. */
function scale(values, from, to, room = 0.04) {
  let [low, high] = values.filter(Number.isFinite).reduce(([a, b], value) => [Math.min(a, value), Math.max(b, value)], [Infinity, -Infinity]);
  // Halves, so that the widest range of numbers does not overflow.
  const half = high / 2 - low / 2;
  const flat = !(half > Math.abs(high) * 1e-14);
  const spare = flat ? Math.abs(high) / 10 || 1 : half * room * 2;
  [low, high] = [Math.max(low - spare, -Number.MAX_VALUE), Math.min(high + spare, Number.MAX_VALUE)];
  const pixel = (value) => round(from + clamp((value / 2 - low / 2) / (high / 2 - low / 2), 0, 1) * (to - from));
  return Object.assign(pixel, { low, high, ticks: (spacing) => ticksBetween(low, high, Math.max(2, Math.abs(to - from) / spacing)) });
}

const shown = (value) => (value !== 0 && (Math.abs(value) >= 1e9 || Math.abs(value) < 1e-5) ? value.toExponential() : String(value)).replace("e+", "e").replace(/^-/, "−");
const short = (value, digits = 5) => shown(Number(value.toPrecision(digits)));
const widest = (texts, style) => texts.reduce((width, text) => Math.max(width, textWidth(cut(text, 120), style)), 0);
/** Ticks for a level axis, far enough apart for their labels. */
const levelTicks = (x) => x.ticks(Math.max(70, widest(x.ticks(70).map(shown)) + 24));
const ends = ({ mean, half }) => [mean - (half ?? 0), mean + (half ?? 0)];

/** A mean and a half-width, to two digits of the latter. */
function plusMinus(mean, half) {
  if (!Number.isFinite(mean)) return "out of range";
  if (half == null) return short(mean, 6);
  if (half === 0) return `${shown(mean)} ± 0`;
  const place = Math.floor(Math.log10(half)) - 1;
  const digits = (value) => {
    if (Math.abs(value) < 10 ** place / 2) return "0";
    if (place >= -7 && place <= 6) return value.toFixed(Math.max(0, -place));
    return shown(Number(value.toExponential(clamp(Math.floor(Math.log10(Math.abs(value))) - place, 0, 15))));
  };
  return `${digits(mean).replace(/^-/, "−")} ± ${digits(half)}`;
}

const label = (x, y, style, text) => svg("text", { x, y, class: style }, text);
const path = (style, d) => svg("path", { class: style, d });
const chart = (name, height, ...parts) =>
  svg("svg", { class: "chart", role: "img", "aria-label": name, width: chartWidth(), height, viewBox: `0 0 ${chartWidth()} ${height}` }, ...parts);

function withTip(element, text) {
  tooltip(element, () => text);
  return element;
}

function choice(name, options, chosen, onchange) {
  const select = html("select", { "aria-label": name, onchange: () => onchange(select.selectedIndex) }, options.map((text) => html("option", {}, cut(text, 80))));
  select.selectedIndex = chosen;
  return html("label", {}, html("span", {}, name), select);
}

/** A heading, a note and further parts, among which is a chart to save. */
function section(id, heading, note, ...parts) {
  const save = () => {
    const figure = element.querySelector(".chart");
    saveFigure(id, figure.getAttribute("width"), figure.getAttribute("height"), [...figure.children].map(styledCopy));
  };
  const element = html("section", { id },
    html("div", { class: "heading" }, html("h2", {}, heading), html("span"), html("button", { class: "link", onclick: save }, "Save SVG")),
    html("p", {}, note), ...parts);
  return element;
}

const ROW = 22;

/** The rows' levels in columns under slanted headings, or nothing if they have none or that is wider than `room`. */
function levelColumns(rows, room) {
  if (!rows[0].levels) return null;
  let right = PAD;
  const middles = data.factors.map((_, factor) => {
    const width = Math.max(22, widest(rows.map((row) => row.levels[factor])) + 12);
    return (right += width) - width / 2;
  });
  const headings = data.factors.map((name) => fitted(name, 130));
  const top = Math.round(widest(headings) * 0.87) + 22;
  const heading = (text, factor) => svg("text", { class: "soft", transform: `translate(${middles[factor]} ${top - 6}) rotate(-60)` }, text);
  const cells = (row, y) => svg("g", {}, row.levels.map((level, factor) => label(middles[factor], y, "cell middle", level)));
  return right > room ? null : { right, top, headings: headings.map(heading), cells };
}

/**
 * Rows of a name, an interval on a common axis, and its figures. `extent` has further values for the
 * axis, and `behind(x, top, bottom)` and a row's `under(x, y)` draw further things.
 */
function intervalChart(name, rows, extent, behind = () => []) {
  const width = chartWidth();
  const figures = rows.map(({ mean, half }) => plusMinus(mean, half));
  const right = width - PAD - widest(figures) - 14;
  const names = widest(rows.map((row) => row.name));
  const long = names > width * 0.42 || rows.some((row) => row.name.length > 120);
  const columns = long ? levelColumns(rows, width * 0.6) : null;
  const stacked = long && !columns;
  const left = stacked ? PAD + 8 : (columns?.right ?? PAD + names) + (columns ? 40 : 18);
  const [top, pitch] = [columns?.top ?? 24, stacked ? ROW + 14 : ROW];
  const bottom = top + rows.length * pitch;
  const x = scale([...extent, ...rows.flatMap(ends)], left, right);
  const ticks = levelTicks(x);
  const entry = (row, position) => {
    const y = top + (position + 1) * pitch - ROW / 2;
    const [low, high] = ends(row).map(x);
    return withTip(svg("g", { class: classes({ entry: true, idle: row.idle }) },
      svg("rect", { class: "hover", y: top + position * pitch, width, height: pitch }),
      columns?.cells(row, y + 4) ?? label(PAD, stacked ? y - 11 : y + 4, "name", fitted(row.name, stacked ? width - 2 * PAD : width)),
      row.under?.(x, y),
      row.half != null && path("interval", `M${low} ${y - 4}v8m0 -4H${high}m0 -4v8`),
      svg("circle", { class: "dot", cx: x(row.mean), cy: y, r: 3.5 }),
      label(width - PAD, y + 4, "figures end", figures[position])), row.tip);
  };
  return chart(name, bottom + 6,
    path("grid", ticks.map((tick) => `M${x(tick)} ${top - 4}V${bottom}`).join("")),
    ticks.map((tick) => label(x(tick), top - 10, "soft middle", shown(tick))), columns?.headings,
    behind(x, top - 4, bottom), rows.map(entry));
}
