// What the reader is looking at. Every change goes through `update`, which redraws the panels that depend on it.

const view = {
  /** The cursor: a time, and the moment within it. */
  time: run.start,
  moment: run.opening,
  /** The stretch of time in the charts. A run of one instant still gets some width. */
  from: run.start,
  to: run.end > run.start ? run.end : run.start + 1,
  selected: null,
  /** The events that pass the search. */
  listed: [],
};
const LIMITS = { from: view.from, to: view.to };
const watchers = [];

/** Calls `draw` after each change to one of `topics`: keys of `view`, "size" or "fields". */
const watch = (topics, draw) => watchers.push({ topics, draw });

function update(changes, ...topics) {
  const changed = new Set([...topics, ...Object.keys(changes).filter((key) => changes[key] !== view[key])]);
  Object.assign(view, changes);
  for (const watcher of watchers) if (watcher.topics.some((topic) => changed.has(topic))) watcher.draw(changed);
}

/** The stretch of length `span` that starts as near to `from` as the run allows. */
function stretch(from, span) {
  const length = clamp(span, Math.max(Math.abs(from) * 1e-12, 1e-15), LIMITS.to - LIMITS.from);
  const start = clamp(from, LIMITS.from, LIMITS.to - length);
  return { from: start, to: Math.min(start + length, LIMITS.to) };
}

const span = () => view.to - view.from;
const inView = (time) => view.from <= time && time <= view.to;
const pan = (share) => update(stretch(view.from + share * span(), span()));

function zoom(factor, around = inView(view.time) ? view.time : view.from + span() / 2) {
  const length = stretch(view.from, span() * factor);
  const scale = (length.to - length.from) / span();
  update(stretch(around - (around - view.from) * scale, span() * scale));
}

function moveCursor(to, moment) {
  const time = clamp(to, run.start, run.end);
  update({ time, moment: moment ?? momentAt(time), ...(inView(time) ? {} : stretch(time - span() / 2, span())) });
}

const goToEvent = (event) => moveCursor(event.time, event.index + 1);
const select = (component) => update({ selected: component ?? null });

/** The event that the cursor stands on, unless it is between events. */
function currentEvent() {
  const event = run.events[view.moment - 1];
  return view.moment > run.opening && event.time === view.time ? event : null;
}

const exactTime = () => currentEvent()?.exact ?? (view.time === run.end ? data.end : brief(view.time, 15));

function stepEvent(direction) {
  const passed = partition(view.listed, (event) => event.index < view.moment);
  const standing = view.listed[passed - 1] === currentEvent();
  const event = view.listed[direction > 0 ? passed : passed - (standing ? 2 : 1)];
  if (event) goToEvent(event);
  else if (direction < 0) moveCursor(run.start, run.opening);
}

/** Goes to the end of the nearest instant that has a listed event. */
function stepInstant(direction) {
  const event = direction > 0
    ? view.listed[partition(view.listed, (listed) => listed.index < view.moment)]
    : view.listed[partition(view.listed, (listed) => listed.time < view.time) - 1];
  if (event) moveCursor(event.time);
  else if (direction < 0) moveCursor(run.start, run.opening);
}
