// Plots: one for each signal name, with a curve for each component that has it, and one for each pinned field.

const MOST_CURVES = 40;
const LEGEND_ROW = 15;
const plots = { all: [], readouts: [] };

function togglePlot(component, field) {
  const history = historyOf(component, field);
  const others = plots.all.filter((plot) => plot.series[0] !== history);
  plots.all = others.length < plots.all.length ? others : [...others, { name: field.replace(/^\((.*)\)$/, "$1"), series: [history], on: true }];
  update({}, "fields");
}

const isPlotted = (component, field) => plots.all.some(({ series: [first] }) => first.stepped && first.component === component && first.name === field);

function legendEntry(series, y) {
  const { component } = series;
  const readout = svg("text", { class: "soft small end", x: frame.left - 52, y });
  const roomy = frame.left > 170;
  if (roomy) plots.readouts.push({ series, readout });
  return svg("g", { class: "label", onclick: () => select(view.selected === component ? null : component) },
    svg("rect", { y: y - 11, width: frame.left - 50, height: LEGEND_ROW }),
    svg("path", { class: "curve", style: tintOf(component), d: `M17 ${y - 3.5}h10` }),
    svg("text", { class: classes({ picked: component === view.selected }), x: 33, y }, fitted(titleOf(component), frame.left - (roomy ? 122 : 76))),
    readout);
}

/** The marks on one curve: diamonds at its component's state events, dots at its other transitions and moves. */
function eventMarks(series, level) {
  if (series.stepped) return [];
  const spots = (events) => events.map((event) => ({ x: clampedPixel(event.time), y: level(valueAt(series, event.time)) }))
    .filter(({ y }) => Number.isFinite(y));
  const sparse = (marks) => (marks.length > (frame.right - frame.left) / 8 ? [] : marks);
  const dots = sparse(spots(spacedEvents(series.component.states, 4).filter((event) => event.index >= run.opening && event.kind !== "state event")));
  return [
    svg("path", { class: "dot", d: dots.map(({ x, y }) => `M${x - 2} ${round(y)}a2 2 0 1 0 4 0a2 2 0 1 0-4 0`).join("") }),
    diamonds(spots(spacedEvents(series.component.guards, 2))),
  ];
}

function drawPlot(plot, height) {
  const inSight = plot.series.filter(({ times, stepped }) => times[0] <= view.to && (stepped || times.at(-1) >= view.from));
  const chosen = inSight.find((series) => series.component === view.selected);
  const first = (count) => (inSight.indexOf(chosen) < count ? inSight.slice(0, count) : [...inSight.slice(0, count - 1), chosen]);
  const drawn = first(MOST_CURVES).map((series) => ({ series, curves: visibleCurves(series) }));
  const [least, most] = valueRange(drawn.flatMap(({ curves }) => curves));
  const margin = most / 16 - least / 16 || Math.abs(most) / 10 || 1;
  const [low, high] = least <= most ? [least - margin, most + margin] : [0, 1];
  const [top, bottom] = [6, height - 8];
  const level = (value) => bottom - ((value / 2 - low / 2) / (high / 2 - low / 2)) * (bottom - top);
  const ticks = ticksBetween(low, high, (bottom - top) / 26);
  const tickLabel = (value) => (String(value).length > 7 && value.toExponential().length < String(value).length ? value.toExponential() : String(value));
  const rows = Math.floor((height - 30) / LEGEND_ROW);
  const named = first(inSight.length > rows ? rows - 1 : rows);
  const rest = `${inSight.length - named.length} more${inSight.length > drawn.length ? `, ${inSight.length - drawn.length} not drawn` : ""}`;
  const element = resize(svg("svg", { class: "track plot", role: "img", "aria-label": plot.name }), height);
  fill(element, {}, [
    gridLines(top, bottom),
    svg("path", { class: "grid", d: ticks.map((value) => `M${frame.left} ${round(level(value))}H${frame.right}`).join("") }),
    svg("path", { class: "tick", d: `M${frame.left} ${top}V${bottom}H${frame.right}` }),
    ticks.map((value) => svg("text", { class: "soft small end", x: frame.left - 6, y: round(level(value)) + 3.5 }, tickLabel(value))),
    svg("text", { x: 16, y: 16, "font-weight": 600 }, fitted(plot.name, frame.left - 60, "600 11px")),
    named.map((series, row) => legendEntry(series, 33 + row * LEGEND_ROW)),
    named.length < inSight.length && svg("text", { class: "soft small", x: 33, y: 33 + named.length * LEGEND_ROW }, rest),
    drawn.map(({ series, curves }) => svg("g", { class: classes({ series: true, faded: chosen && series !== chosen }), style: tintOf(series.component) },
      svg("path", { class: "curve", d: curves.map((curve) => curvePath(curve, level)).join("") }), eventMarks(series, level))),
  ]);
  tooltip(element, (pointer) => {
    const [time, y] = [timeOfPixel(pointerPixel(pointer)), pointer.clientY - element.getBoundingClientRect().top];
    const distance = (series) => Math.abs(level(valueAt(series, time)) - y);
    const [series] = drawn.map((curve) => curve.series).filter((near) => distance(near) < 14).sort((a, b) => distance(a) - distance(b));
    if (!series || !inView(time)) return null;
    const guard = eventNear(series.component.guards, pointer);
    const at = guard?.time ?? time;
    return `${titleOf(series.component)}${guard ? `, guard ${guard.text}` : ""}\n${plot.name} = ${shown(valueAt(series, at))} at ${brief(at)}`;
  });
  return element;
}

function drawReadouts() {
  for (const { series, readout } of plots.readouts) {
    const value = valueAt(series, view.time);
    readout.textContent = Number.isNaN(value) ? "" : brief(value, 4);
  }
}

function drawPlots() {
  const visible = plots.all.filter((plot) => plot.on);
  const toggle = (plot) => () => {
    plot.on = !plot.on;
    drawPlots();
  };
  plots.readouts = [];
  byId("signals").hidden = plots.all.length === 0;
  byId("plot-chips").replaceChildren(...plots.all.slice(0, 60).map((plot) => chip(plot.name, plot.on, toggle(plot))));
  // The plots share what the lanes leave of the pane, unless the page itself scrolls.
  const free = byId("charts").clientHeight - byId("plots").offsetTop - 8;
  const share = matchMedia("(max-width: 860px)").matches ? 160 : Math.floor(free / visible.length);
  const heightOf = (plot) => clamp(share, Math.min(96 + (plot.series.length - 1) * LEGEND_ROW, 150), 320);
  byId("plots").replaceChildren(...visible.map((plot) => drawPlot(plot, heightOf(plot))));
  drawReadouts();
}

function installPlots() {
  // At first there are as many plots as the window has room for.
  const room = (innerHeight - Math.min(innerHeight * 0.36, 120 + 25 * run.components.length) - Math.min(lanes.all.length, MOST_LANES) * LANE - 170) / 150;
  plots.all = run.signals.map((plot, rank) => ({ ...plot, on: rank === 0 || (plot.varying > 0 && rank + 1 <= room) }));
  watch(["from", "to", "size", "selected", "fields"], drawPlots);
  watch(["time"], drawReadouts);
}
