// The timeline: one lane for each component, of which only those on screen are drawn.

const LANE = 20;
const MOST_LANES = 16;
const QUIET = /^(idle|waiting|passive|off|none|empty|free|false|no .*|not .*)$/i;
const lanes = { all: [], shown: [], colours: new Map(), words: new Set() };

/** Components that stay put, as a tree, and then those that travel. */
function orderLanes() {
  const settled = [];
  const visit = (stay, depth) => {
    if (travels(stay.component)) return;
    const idle = !stay.parent && stay.component.coupled && !stay.edited && stay.component.states.length === 1;
    if (!idle) settled.push({ component: stay.component, depth, name: stay.name });
    stay.children.forEach((child) => visit(child, idle ? depth : depth + 1));
  };
  run.roots.forEach((root) => visit(root, 0));
  const placed = new Set(settled.map((lane) => lane.component));
  const others = run.components.filter((component) => !placed.has(component) && component.stays[0].parent);
  return settled.concat(others.map((component) => ({ component, depth: 0, name: titleOf(component) })));
}

function colourOf(word) {
  if (QUIET.test(word)) return "color: var(--edge)";
  return cached(lanes.colours, word, () => `color: var(--c${lanes.colours.size % PALETTE})`);
}

/** Bars for a field whose values are words. Changes too dense to tell apart merge into one dark band. */
function wordBars({ times, values }, top) {
  const [paths, labels] = [new Map(), []];
  const bar = (style, left, right) => cached(paths, style, () => []).push(`M${left} ${top + 2}H${round(right)}v${LANE - 5}H${left}z`);
  const [first, end] = visibleRange(times);
  let dense = null;
  for (let position = first; position < end; position++) {
    const [left, right] = [clampedPixel(times[position]), clampedPixel(times[position + 1] ?? LIMITS.to)];
    const word = shown(values[position]);
    if (!word) continue;
    if (dense && (right - left >= 1.5 || left > dense.right + 1)) {
      bar("color: var(--ink)", dense.left, dense.right);
      dense = null;
    }
    if (right - left < 1.5) {
      if (right > frame.left && left < frame.right) dense = { left: dense?.left ?? left, right: Math.max(right, left + 0.5) };
      continue;
    }
    lanes.words.add(word);
    bar(colourOf(word), left, right - (right - left > 4 ? 1 : 0));
    const label = right - left > 22 && fitted(word, right - left - 8, PORT_FONT);
    if (label === word || label?.length > 8) labels.push(svg("text", { class: "small", x: left + 4, y: top + 13 }, label));
  }
  if (dense) bar("color: var(--ink)", dense.left, dense.right);
  const bars = [...paths].map(([style, parts]) => svg("path", { class: classes({ bar: true, quiet: style.includes("edge") }), style, d: parts.join("") }));
  return [...bars, ...labels];
}

/** A small step chart for a field whose values are numbers. */
function numberSteps(history, top) {
  const curves = visibleCurves(history);
  const [low, high] = valueRange(curves, 0, 0);
  const level = (value) => top + LANE - 4 - ((value - low) / (high - low || 1)) * (LANE - 6);
  const area = (curve) => `${curvePath(curve, level)}V${round(level(0)) + 1}H${curve[0][0]}z`;
  const shapes = [svg("path", { class: "bar", style: "color: var(--c9)", d: curves.map(area).join("") })];
  const [first, end] = visibleRange(history.times);
  for (let position = first; position < end && end - first < 400; position++) {
    const [left, right] = [history.times[position], history.times[position + 1] ?? run.end].map(clampedPixel);
    const label = shown(history.values[position]);
    if (label && right - left >= label.length * 6 + 8) shapes.push(svg("text", { class: "small", x: left + 4, y: top + 13 }, label));
  }
  return shapes;
}

/** A history without the values that lasted no time. */
function lasting(history) {
  if (history.lasting) return history.lasting;
  const points = history.points.filter((point, position, all) => point.time !== all[position + 1]?.time)
    .filter((point, position, all) => !Object.is(point.value, all[position - 1]?.value));
  return (history.lasting = { times: points.map((point) => point.time), values: points.map((point) => point.value), stepped: true });
}

function drawLane({ component, depth, name }, top) {
  const field = laneField(component);
  const history = field && historyOf(component, field);
  const indent = 16 + Math.min(depth, 6) * 11;
  const title = fitted(name, frame.left - indent - 14, "600 11px");
  const room = frame.left - indent - textWidth(title, "600 11px") - 22;
  const picked = component === view.selected;
  const transitions = spacedEvents(component.states, 3).filter((event) => event.group === "transitions" && event.kind !== "state event");
  const guards = spacedEvents(component.guards, 2).map((event) => ({ x: clampedPixel(event.time) }));
  const y = top + (areCrowded(guards) ? LANE - 3 : LANE / 2 - 0.5);
  return svg("g", { class: "lane", "data-name": name },
    picked && svg("rect", { class: "highlight", y: top, width: frame.width, height: LANE }),
    svg("g", { class: "label" },
      svg("rect", { y: top, width: frame.left - 4, height: LANE }),
      svg("text", { class: classes({ picked }), x: indent, y: top + 13.5, "font-weight": component.coupled ? 600 : null }, title),
      field && svg("text", { class: "soft small end", x: frame.left - 10, y: top + 13.5 }, fitted(field.replace(/^\((.*)\)$/, "$1"), room, PORT_FONT))),
    history && (history.numeric ? numberSteps : wordBars)(lasting(history), top),
    svg("path", { class: "tick", d: transitions.map((event) => `M${clampedPixel(event.time)} ${top + LANE - 5}v4`).join("") }),
    diamonds(guards.map(({ x }) => ({ x, y }))));
}

/** Draws into `element` the lanes that lie between `offset` and `offset + height`. */
function paintLanes(element, offset, height) {
  const first = Math.floor(offset / LANE);
  lanes.words.clear();
  const rows = lanes.shown.slice(first, Math.ceil((offset + height) / LANE));
  resize(element, height).replaceChildren(gridLines(0, height), ...rows.map((lane, row) => drawLane(lane, (first + row) * LANE - offset)));
  return element;
}

/** One line that names the colours of the bars just drawn, for those too short to carry a label. */
function drawKey() {
  const entries = [];
  let x = frame.left;
  for (const [style, words] of Map.groupBy(lanes.words, colourOf)) {
    const label = fitted(words.slice(0, 8).join(", "), 150, PORT_FONT);
    const width = textWidth(label, PORT_FONT) + 14;
    if (x + width > frame.right) break;
    entries.push(
      svg("rect", { class: classes({ bar: true, quiet: QUIET.test(words[0]) }), style, x, y: 5, width: 10, height: 10 }),
      svg("text", { class: "soft small", x: x + 14, y: 13.5 }, label));
    x += width + 12;
  }
  resize(byId("key"), 18).replaceChildren(...entries);
}

function installLanes() {
  const scroller = byId("lanes-scroll");
  const most = run.signals.length ? MOST_LANES : 2 * MOST_LANES;
  const paint = () => {
    paintLanes(byId("lanes"), scroller.scrollTop, scroller.clientHeight);
    drawKey();
  };
  const laneUnder = (event) => lanes.shown[Math.floor((event.clientY - scroller.getBoundingClientRect().top + scroller.scrollTop) / LANE)];
  lanes.all = orderLanes();
  watch(["from", "to", "size", "selected", "fields"], (changed) => {
    const alive = ({ component: { stays } }) => stays[0].since <= view.to && stays.at(-1).until >= view.from;
    lanes.shown = lanes.all.length > most ? lanes.all.filter(alive) : lanes.all;
    scroller.style.height = `${Math.min(lanes.all.length, most) * LANE}px`;
    byId("lanes-space").style.height = `${lanes.shown.length * LANE}px`;
    byId("lanes-note").textContent = lanes.shown.length > most ? `${counted(lanes.shown.length, "lane")}; scroll over the names for more` : "";
    const row = changed.has("selected") ? lanes.shown.findIndex((lane) => lane.component === view.selected) : -1;
    if (row >= 0) scroller.scrollTop = clamp(scroller.scrollTop, (row + 1) * LANE - scroller.clientHeight, row * LANE);
    paint();
  });
  scroller.addEventListener("scroll", paint);
  byId("lanes").addEventListener("pointerdown", (press) => {
    const component = laneUnder(press)?.component;
    const again = component === view.selected && pointerPixel(press) < frame.left;
    follow(press, { move() {}, click: () => select(again ? null : component) });
  });
  tooltip(byId("lanes"), (pointer) => {
    const component = laneUnder(pointer)?.component;
    if (!component || pointerPixel(pointer) < frame.left) return component && pathOf(stayNear(component, view.moment));
    const guard = eventNear(component.guards, pointer);
    if (guard) return `${pathOf(guard.stay)}\nguard ${guard.text} at ${guard.exact}`;
    const moment = momentAt(timeOfPixel(pointerPixel(pointer)));
    const state = latest(component.states, moment);
    return state && holdsAt(state.stay, moment) && `${pathOf(state.stay)}, since ${state.exact}\n${state.text}`;
  });
}
