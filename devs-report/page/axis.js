// The time axis that the lanes and the plots share, and the gestures on it.

/** The charts' width, and the pixels between which time runs. */
const frame = { width: 0, left: 0, right: 0 };

function measureFrame() {
  const width = byId("tracks").clientWidth;
  Object.assign(frame, { width, left: Math.round(clamp(width * 0.21, 120, 250)), right: width - 22 });
}

const pixelOf = (time) => frame.left + ((time - view.from) / span()) * (frame.right - frame.left);
const clampedPixel = (time) => round(clamp(pixelOf(time), frame.left, frame.right));
const pointerPixel = (event) => event.clientX - byId("tracks").getBoundingClientRect().left;
const timeOfPixel = (pixel) => view.from + ((pixel - frame.left) / (frame.right - frame.left)) * span();
const timePerPixel = () => span() / (frame.right - frame.left);

function resize(element, height) {
  return fill(element, { width: frame.width, height, viewBox: `0 0 ${frame.width} ${height}` }, []);
}

function timeTicks() {
  const digits = Math.log10(Math.max(view.to / span(), 1)) + Math.abs(Math.log10(span()));
  return ticksBetween(view.from, view.to, Math.max(2, (frame.right - frame.left) / Math.max(70, 30 + digits * 7)));
}

const gridLines = (top, bottom) =>
  svg("path", { class: "grid", d: timeTicks().map((time) => `M${clampedPixel(time)} ${top}V${bottom}`).join("") });

/** The positions in `times` that lie in view, with one more on each side. */
function visibleRange(times) {
  const first = Math.max(0, partition(times, (time) => time < view.from) - 1);
  return [first, Math.min(times.length, partition(times, (time) => time <= view.to) + 1)];
}

/** The stretches of a series between its gaps, as points [pixel, value] cut to the view: at most four a pixel. */
function visibleCurves({ times, values, stepped }) {
  const curves = [[]];
  let column = null;
  const flush = () => {
    if (column) curves.at(-1).push(...new Set([column.first, column.low, column.high, column.last].sort((a, b) => a[2] - b[2])));
    column = null;
  };
  let serial = 0;
  const add = (time, value) => {
    const point = [clampedPixel(time), value, serial++];
    if (column && Math.floor(point[0]) !== Math.floor(column.first[0])) flush();
    column ??= { first: point, low: point, high: point };
    column.last = point;
    if (value < column.low[1]) column.low = point;
    if (value > column.high[1]) column.high = point;
  };
  const [first, end] = visibleRange(times);
  for (let position = first; position < end; position++) {
    const [time, value, next] = [times[position], values[position], times[position + 1]];
    if (!Number.isFinite(value)) {
      flush();
      curves.push([]);
    } else if (stepped) {
      if (time <= view.to) [time, next ?? run.end].forEach((edge) => add(edge, value));
    } else {
      const edge = clamp(time, view.from, view.to);
      const there = edge === time ? value : valueAt({ times, values }, edge);
      if (Number.isFinite(there)) add(edge, there);
    }
  }
  flush();
  return curves.filter((curve) => curve.length);
}

function valueRange(curves, low = Infinity, high = -Infinity) {
  for (const curve of curves) for (const [, value] of curve) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return [low, high];
}

const curvePath = (curve, level) => `M${curve.map(([x, value]) => `${x} ${round(level(value))}`).join("L")}h0`;
const areCrowded = (spots) => spots.filter(({ x }, position) => x - spots[position - 1]?.x < 8).length > 10;

/** The marks of state events, smaller where they would hide what they stand on. */
function diamonds(spots) {
  const size = areCrowded(spots) ? 1.7 : 3.6;
  const outline = ({ x, y }) => `M${x} ${round(y - size)}l${size} ${size} ${-size} ${size} ${-size} ${-size}z`;
  return svg("path", { class: classes({ mark: true, crowded: size < 2 }), d: spots.map(outline).join("") });
}

/** The events in view, thinned to one for every `spacing` pixels. */
function spacedEvents(events, spacing) {
  const kept = [];
  for (let position = partition(events, (event) => event.time < view.from); inView(events[position]?.time);) {
    const limit = events[position].time + spacing * timePerPixel();
    kept.push(events[position]);
    position = partition(events, (event) => event.time <= limit);
  }
  return kept;
}

/** The event nearest to the pointer, if it is within a few pixels. */
function eventNear(events, pointer) {
  const time = timeOfPixel(pointerPixel(pointer));
  const after = partition(events, (event) => event.time < time);
  const distance = (event) => (event ? Math.abs(event.time - time) / timePerPixel() : Infinity);
  const nearest = distance(events[after - 1]) < distance(events[after]) ? events[after - 1] : events[after];
  return distance(nearest) <= 4 ? nearest : null;
}

/** Moves the cursor to a nearby event, or else to a time with no more digits than a pixel can tell. */
function cursorToPointer(pointer) {
  const grain = 10 ** Math.floor(Math.log10(timePerPixel()));
  const time = Number((Math.round(timeOfPixel(pointerPixel(pointer)) / grain) * grain).toPrecision(15));
  moveCursor(clamp(eventNear(view.listed, pointer)?.time ?? time, view.from, view.to));
}

function drawAxis() {
  const ticks = timeTicks();
  resize(byId("axis"), 28).replaceChildren(
    svg("text", { class: "soft", x: 16, y: 18 }, "time"),
    svg("path", { class: "tick", d: ticks.map((time) => `M${clampedPixel(time)} 23v5`).join("") }),
    ...ticks.map((time) => svg("text", { class: "soft middle", x: clampedPixel(time), y: 18 }, String(time))));
}

function drawCursor() {
  for (const element of [byId("cursor"), byId("flag")]) {
    element.hidden = !inView(view.time);
    element.style.left = `${clampedPixel(view.time)}px`;
  }
  byId("flag").textContent = brief(view.time, clamp(Math.ceil(Math.log10(view.to / span())) + 5, 5, 15));
}

function zoomToDrag(press) {
  const band = byId("tracks").appendChild(html("div", { class: "stretch" }));
  const edges = (event) => [press, event].map((at) => clamp(pointerPixel(at), frame.left, frame.right)).sort((a, b) => a - b);
  follow(press, {
    move(event) {
      const [left, right] = edges(event);
      Object.assign(band.style, { left: `${left}px`, width: `${right - left}px` });
    },
    drop(event) {
      band.remove();
      const [from, to] = event ? edges(event).map(timeOfPixel) : [];
      if (to > from) update(stretch(from, to - from));
    },
    click: () => band.remove(),
  });
}

function installAxis() {
  const tracks = byId("tracks");
  const onChart = (event) => event.target.closest(".track") && pointerPixel(event) >= frame.left - 4;
  watch(["size"], measureFrame);
  watch(["from", "to", "size"], drawAxis);
  watch(["from", "to", "size", "time"], drawCursor);
  new ResizeObserver(() => requestAnimationFrame(() => update({}, "size"))).observe(byId("charts"));
  tracks.addEventListener("pointerdown", (press) => {
    if (press.button !== 0 || !onChart(press)) return;
    if (press.shiftKey) return zoomToDrag(press);
    const from = view.from;
    const drag = (event) => update(stretch(from - (event.clientX - press.clientX) * timePerPixel(), span()));
    follow(press, { move: press.target.closest("#ruler") ? cursorToPointer : drag, click: cursorToPointer });
  });
  tracks.addEventListener("wheel", (event) => {
    if (!onChart(event)) return;
    event.preventDefault();
    const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (sideways) pan(wheelPixels(event, event.deltaX || event.deltaY) / (frame.right - frame.left));
    else zoom(wheelFactor(event), timeOfPixel(pointerPixel(event)));
  }, { passive: false });
}
