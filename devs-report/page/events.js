// The event list, of which only the rows on screen exist.

const ROW = 38;
/** Browsers cap an element's height, so a longer list scrolls faster instead. */
const TALLEST = 8e6;
const GROUP_COLOURS = { messages: 0, transitions: 2, guards: 1, structure: 4 };
const search = { groups: new Set(Object.keys(GROUP_COLOURS)), onlySelected: false };

/** A test for the search box: every word, or phrase in quotes, occurs in the event; none with a minus does. */
function matcher(query) {
  const terms = [...query.toLowerCase().matchAll(/(-(?=[^\s\d]))?(?:"([^"]+)"|(\S+))/g)].map(([, minus, phrase, word]) => {
    const verdicts = new Map();
    const within = (text) => cached(verdicts, text, () => text.toLowerCase().includes(phrase ?? word));
    return (event) => !minus === (within(event.kind) || within(pathOf(event.stay)) || within(event.label) || within(event.text) || event.exact === word);
  });
  return (event) => terms.every((term) => term(event));
}

function isInside(stay, component) {
  for (let at = stay; at; at = at.parent) if (at.component === component) return true;
  return false;
}

function applySearch() {
  const matches = matcher(byId("search").value);
  const scope = search.onlySelected && view.selected;
  update({
    listed: run.events.filter((event) =>
      event.index >= run.opening && search.groups.has(event.group) && (!scope || isInside(event.stay, scope)) && matches(event)),
  });
}

function drawKinds() {
  const toggled = (change) => ({ target }) => {
    target.setAttribute("aria-pressed", change());
    applySearch();
  };
  const present = Object.keys(GROUP_COLOURS).filter((group) => run.events.findLast((event) => event.group === group)?.index >= run.opening);
  byId("kinds").replaceChildren(
    ...present.map((group) => chip(group, true, toggled(() => !search.groups.delete(group) && Boolean(search.groups.add(group))))),
    chip("selected", false, toggled(() => (search.onlySelected = !search.onlySelected))));
}

const describe = (event) => (event.label ? `${event.label}: ${event.text}` : event.text);

function eventRow(position, first, current) {
  const event = view.listed[position];
  const instant = position === first || view.listed[position - 1].exact !== event.exact;
  const onclick = () => {
    goToEvent(event);
    if (!search.onlySelected) select(event.stay.component);
  };
  return html("div", { class: classes({ row: true, instant, current: position === current, future: event.index >= view.moment }), role: "listitem", onclick },
    html("span", { class: "when", title: event.exact }, shortTime(event.exact)),
    html("span", { class: "who" }, shortPath(event.stay)),
    html("span", { class: "kind", style: `color: var(--c${GROUP_COLOURS[event.group]})` }, event.kind),
    html("span", { class: "what", title: cut(describe(event), 600) }, cut(describe(event), 200)));
}

function installEvents() {
  const scroller = byId("rows-scroll");
  const fullHeight = () => view.listed.length * ROW;
  const speed = () => (fullHeight() > TALLEST ? (fullHeight() - scroller.clientHeight) / (TALLEST - scroller.clientHeight) : 1);
  const currentRow = () => partition(view.listed, (event) => event.index < view.moment) - 1;
  const paint = () => {
    const offset = scroller.scrollTop * speed();
    const [first, current] = [Math.floor(offset / ROW), currentRow()];
    const length = clamp(Math.ceil(scroller.clientHeight / ROW) + 1, 0, view.listed.length - first);
    const rows = Array.from({ length }, (_, row) => eventRow(first + row, first, current));
    if (rows.length) rows[0].style.marginTop = `${first * ROW - offset}px`;
    byId("rows").style.maxHeight = `${scroller.clientHeight}px`;
    byId("rows").replaceChildren(...rows);
  };
  watch(["listed", "moment"], () => {
    const total = run.events.length - run.opening;
    byId("count").textContent = `${view.listed.length < total ? `${view.listed.length.toLocaleString("en")} of ` : ""}${total.toLocaleString("en")}`;
    byId("rows-space").style.height = `${Math.min(fullHeight(), TALLEST)}px`;
    const above = currentRow() * ROW - scroller.scrollTop * speed();
    if (above < 0 || above > scroller.clientHeight - ROW) scroller.scrollTop = (currentRow() * ROW - scroller.clientHeight / 2) / speed();
    paint();
  });
  watch(["selected"], () => search.onlySelected && applySearch());
  scroller.addEventListener("scroll", paint);
  new ResizeObserver(paint).observe(scroller);
  let pending;
  byId("search").addEventListener("input", () => {
    clearTimeout(pending);
    if (run.events.length < 20000) applySearch();
    else pending = setTimeout(applySearch, 200);
  });
  drawKinds();
}
