// The selected component at the cursor: its state, its fields and its signals.

function fieldRow(component, field, value, changes) {
  const choose = () => {
    component.chosen = field;
    update({}, "fields");
  };
  const action = (text, title, pressed, onclick) => html("button", { class: "link", title, "aria-pressed": pressed, onclick }, text);
  return html("tr", {}, html("td", {}, field.replace(/^\((.*)\)$/, "$1")), html("td", {}, cut(shown(value), 200)),
    html("td", {},
      changes && typeof value === "number" && action("plot", "Plot this field", isPlotted(component, field), () => togglePlot(component, field)),
      changes && action("lane", "Show this field in the timeline", laneField(component) === field, choose)));
}

function fieldRows(component, stay, state) {
  const changing = new Set(changingFields(component).map(({ name }) => name));
  const fields = [...fieldsOf(state.text)].filter(([name]) => name !== WHOLE || changing.has(name));
  return [
    component.signals.map((signal) => fieldRow(component, `${signal.name} (t)`, valueAt(signal, view.time), false)),
    travels(component) && fieldRow(component, PLACE, shortPath(stay.parent), true),
    component.coupled && fieldRow(component, SIZE, latest(component.sizes, view.moment).value, stay.edited),
    fields.sort(([a], [b]) => changing.has(b) - changing.has(a)).slice(0, 60).map(([name, value]) => fieldRow(component, name, value, changing.has(name))),
  ].flat();
}

function describeComponent(component) {
  const stay = stayNear(component, view.moment);
  const note = (text) => html("p", { class: "note" }, text);
  const heading = html("h2", {}, pathOf(stay));
  if (view.moment <= stay.from) return [heading, note(`${component.model}, not there until ${run.events[stay.from].exact}`)];
  const state = latest(component.states, view.moment);
  const text = state.text && html("pre", {}, state.text);
  if (view.moment > stay.to) {
    const { kind, exact } = run.events[stay.to];
    return [heading, note(`${component.model}, ${kind === "detach" ? "detached" : "removed"} at ${exact}`), summaryTable(component), text];
  }
  const last = state.group === "transitions" && `${state.kind} at ${shortTime(state.exact)}, after ${shortTime(state.elapsed)}`;
  const next = state.next && (state.next === "inf" ? "passive" : `next at ${shortTime(state.next)}`);
  return [heading, note([component.model, last, next].filter(Boolean).join(" · ")), summaryTable(component), html("table", {}, fieldRows(component, stay, state)), text];
}

function installInspector() {
  byId("inspector").classList.toggle("tall", summaries.size > 0);
  watch(["selected", "moment", "time", "fields"], () => {
    const component = view.selected ?? (view.moment > run.opening && run.events[view.moment - 1].stay.component);
    const hint = () => [html("h2", {}, "Component"), html("p", { class: "note" }, "Click a component, a lane or an event to see its state at the cursor.")];
    byId("inspector").replaceChildren(...(component ? describeComponent(component) : hint()).filter(Boolean));
  });
}
