// The toolbar, the keys and the address, and the start of it all.

const PLAY_SECONDS = 15;
let playing = null;

/** Plays so that the cursor crosses the visible stretch in `PLAY_SECONDS`. */
function togglePlay() {
  let before = performance.now();
  const advance = () => {
    const now = performance.now();
    moveCursor(view.time + (span() * Math.min(now - before, 200)) / (PLAY_SECONDS * 1000));
    before = now;
    if (view.time < run.end) playing = requestAnimationFrame(advance);
    else togglePlay();
  };
  cancelAnimationFrame(playing);
  if (!playing && view.time >= run.end) moveCursor(run.start, run.opening);
  playing = playing ? null : requestAnimationFrame(advance);
  byId("play").setAttribute("aria-pressed", Boolean(playing));
}

function toggleTheme() {
  switchTheme();
  update({}, "theme");
}

function selectNeighbour(direction) {
  const position = lanes.shown.findIndex((lane) => lane.component === view.selected);
  select(lanes.shown[clamp(position + direction, 0, lanes.shown.length - 1)]?.component);
}

/** Each command, with its button and its keys. */
const COMMANDS = [
  ["first", ["Home"], () => moveCursor(run.start, run.opening)],
  ["last", ["End"], () => moveCursor(run.end)],
  ["back", ["ArrowLeft"], (event) => (event.shiftKey ? stepEvent : stepInstant)(-1)],
  ["forward", ["ArrowRight"], (event) => (event.shiftKey ? stepEvent : stepInstant)(1)],
  ["play", [" "], togglePlay],
  ["zoom-in", ["+", "="], () => zoom(0.5)],
  ["zoom-out", ["-", "_"], () => zoom(2)],
  ["zoom-all", ["0"], () => update(LIMITS)],
  ["fit", [], () => aimCamera(null)],
  ["fit-cells", [], () => aimPicture(null)],
  [null, ["f"], () => [aimCamera, aimPicture].forEach((aim) => aim(null))],
  ["theme", ["t"], toggleTheme],
  ["help", ["?"], () => byId("keys").showModal()],
  [null, ["a"], () => pan(-0.2)],
  [null, ["d"], () => pan(0.2)],
  [null, ["j"], () => selectNeighbour(1)],
  [null, ["k"], () => selectNeighbour(-1)],
  [null, ["/"], () => byId("search").select()],
  [null, ["Escape"], () => select(null)],
];

function onKey(event) {
  const { target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || byId("keys").open) return;
  if (target.matches("input")) {
    if (event.key === "Enter" && target.id === "search") stepEvent(event.shiftKey ? -1 : 1);
    if (event.key === "Escape") target.blur();
    return;
  }
  if (event.key === " " && target.matches("button:focus-visible")) return;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const inList = target.id === "rows-scroll" && { ArrowUp: () => stepEvent(-1), ArrowDown: () => stepEvent(1) }[key];
  const command = inList || COMMANDS.find(([, keys]) => keys.includes(key))?.[2];
  if (!command) return;
  event.preventDefault();
  command(event);
}

function installControls() {
  for (const [id, , command] of COMMANDS) if (id) byId(id).addEventListener("click", command);
  addEventListener("keydown", onKey);
  // After a click, Space plays instead of pressing the same button again.
  addEventListener("click", (event) => event.detail && event.target.closest("button")?.blur());
  const clock = byId("time");
  clock.addEventListener("change", () => {
    const time = clock.value.trim() ? Number(clock.value.replace(",", ".")) : NaN;
    clock.setAttribute("aria-invalid", Number.isNaN(time));
    if (Number.isNaN(time)) return;
    moveCursor(time);
    clock.value = exactTime();
    clock.blur();
  });
  watch(["time", "moment"], () => {
    clock.value = exactTime();
    clock.removeAttribute("aria-invalid");
  });
}

/** The address keeps the view, as in `#t=120&from=0&to=600&select=plant/oven&theme=dark`, so that it can be shared. */
function readAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const number = (name, otherwise) => (address.get(name) && Number.isFinite(Number(address.get(name))) ? Number(address.get(name)) : otherwise);
  const [from, to] = [number("from", LIMITS.from), number("to", LIMITS.to)];
  const time = clamp(number("t", run.start), run.start, run.end);
  const named = (component) => component.stays.some((stay) => pathOf(stay) === address.get("select"));
  if (["light", "dark"].includes(address.get("theme"))) document.documentElement.dataset.theme = address.get("theme");
  return {
    ...(to > from ? stretch(from, to - from) : LIMITS),
    time,
    moment: address.has("t") ? momentAt(time) : run.opening,
    selected: (address.has("select") && run.components.find(named)) || null,
  };
}

function installAddress() {
  let pending;
  const write = () => {
    const zoomed = span() < LIMITS.to - LIMITS.from;
    const entries = Object.entries({
      t: view.moment > run.opening || view.time > run.start ? view.time : null,
      from: zoomed ? view.from : null,
      to: zoomed ? view.to : null,
      select: view.selected && pathOf(stayNear(view.selected, view.moment)),
      theme: document.documentElement.dataset.theme,
    }).filter(([, value]) => value != null);
    if (entries.length || location.hash) history.replaceState(null, "", `#${new URLSearchParams(entries)}`);
  };
  watch(["time", "from", "to", "selected", "theme"], () => {
    clearTimeout(pending);
    if (location.protocol !== "about:") pending = setTimeout(write, 400);
  });
  addEventListener("hashchange", () => update(readAddress()));
}

byId("title").textContent = document.title;
byId("summary").textContent = [
  counted(run.components.length, "component"),
  counted(run.events.length - run.opening, "event"),
  `time ${brief(run.start, 7)} to ${brief(run.end, 7)}`,
].join(" · ");
if (data.error != null) byId("notices").append(html("p", { class: "failure" }, `The run failed: ${data.error}`));
byId("notices").append(...data.notices.map((notice) => html("p", {}, notice)));
const isContinuous = (component) => component.guards.length || component.stays[0].ports[0].signals.size;
if (run.components.some(isContinuous) && !run.signals.length) {
  byId("notices").append(html("p", {}, "There are no samples to plot. To get some, run the model with Ode::sample_every."));
}
Object.assign(view, readAddress());
[installAxis, installDiagram, installPicture, installLanes, installPlots, installEvents, installInspector, installSaving, installControls, installAddress]
  .forEach((install) => install());
applySearch();
update({}, "size", "time", "moment", "selected");
shareHeight();
