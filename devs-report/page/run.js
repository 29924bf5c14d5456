// The run, unpacked from the page's data and indexed for look-ups at any moment.
//
// A moment is an index into `events`: everything before it has happened. A component has one *stay* for each
// place that it has been in. Stays and couplings hold during the moments `from < moment <= to`.

const data = JSON.parse(byId("data").textContent);
const SEPARATOR = "/";

const run = {
  start: Number(data.start),
  end: Number(data.end),
  /** The events before this moment only build the initial structure. */
  opening: data.opening,
  events: [],
  edits: [],
  components: [],
  roots: [],
  signals: [],
};

const holdsAt = (span, moment) => span.from < moment && moment <= span.to;
const latest = (events, moment) => events[partition(events, (event) => event.index < moment) - 1];
const momentAt = (time) => Math.max(run.opening, partition(run.events, (event) => event.time <= time));
const stayNear = (component, moment) =>
  component.stays[Math.max(0, partition(component.stays, (stay) => stay.from < moment) - 1)];
const travels = (component) => component.stays.length > 1;
const pathOf = (stay) => (stay.path ??= stay.parent ? pathOf(stay.parent) + SEPARATOR + stay.name : stay.name);
/** The path without the top model's name, which every path shares. */
const shortPath = (stay) => (stay.parent ? pathOf(stay).slice(run.roots[0].name.length + SEPARATOR.length) : stay.name);
const titleOf = (component) => (travels(component) ? component.stays.at(-1).name : shortPath(component.stays[0]));

function unpack() {
  const text = (index) => data.texts[index] ?? "";
  const current = (index) => run.components[index].stays.at(-1);
  const portsOf = (index, [inputs, outputs, signals]) =>
    ({ index, inputs: inputs.map(text), outputs: outputs.map(text), signals: new Set(signals.map(text)) });
  const census = (stay, event, change) => {
    if (!stay) return;
    stay.size += change;
    stay.edited ||= event.index >= run.opening;
    stay.component.sizes.push({ index: event.index, time: event.time, value: stay.size });
  };
  const close = (stay, event) => {
    if (stay.to !== Infinity) return;
    Object.assign(stay, { to: event.index, until: event.time });
    stay.children.forEach((child) => close(child, event));
  };
  const leave = (event) => {
    close(event.stay, event);
    census(event.stay.parent, event, -1);
  };
  const coupling = (event, [source, output, target, input]) => {
    const link = { source: current(source), output: text(output), target: current(target), input: text(input) };
    const end = (stay, port) => (stay === event.stay ? port : `${stay.name}.${port}`);
    event.text = `${end(link.source, link.output)} → ${end(link.target, link.input)}`;
    event.stay.edited ||= event.index >= run.opening;
    return [link, cached(event.stay.standing, `${source} ${output} ${target} ${input}`, () => [])];
  };
  const message = (event, [port, value]) => Object.assign(event, { group: "messages", label: text(port), text: text(value) });
  const transition = (event, [state, next, elapsed]) => {
    Object.assign(event, { group: "transitions", text: text(state), next: text(next), elapsed: text(elapsed) });
    event.stay.component.states.push(event);
  };
  const readers = {
    add(event, [state, next, parent, name, model, coupled, ports], id) {
      const component = (run.components[id] ??=
        { id, model: text(model), coupled, stays: [], states: [], sizes: [], guards: [], signals: [] });
      const stay = {
        component, name: text(name), parent: parent == null ? null : current(parent), ports: [portsOf(event.index, ports)],
        from: event.index, to: Infinity, since: event.time, until: run.end,
        children: [], size: 0, couplings: [], standing: new Map(),
      };
      if (component.stays.length) event.kind = "attach";
      Object.assign(event, { stay, text: text(state), next: text(next) });
      component.stays.push(stay);
      component.states.push(event);
      (stay.parent?.children ?? run.roots).push(stay);
      census(stay.parent, event, 1);
      if (coupled) component.sizes.push({ index: event.index, time: event.time, value: 0 });
    },
    remove: leave,
    detach: leave,
    connect(event, ends) {
      const [link, standing] = coupling(event, ends);
      standing.push(Object.assign(link, { from: event.index, to: Infinity }));
      event.stay.couplings.push(link);
    },
    disconnect(event, ends) {
      const link = coupling(event, ends)[1].pop();
      if (link) link.to = event.index;
    },
    ports(event, [ports]) {
      const { inputs, outputs } = event.stay.ports[event.stay.ports.push(portsOf(event.index, ports)) - 1];
      event.text = `in: ${inputs.join(", ")}; out: ${outputs.join(", ")}`;
    },
    input: message,
    output: message,
    internal: transition,
    external: transition,
    confluent: transition,
    "state event": transition,
    guard(event, [guard]) {
      Object.assign(event, { group: "guards", text: text(guard) });
      event.stay.component.guards.push(event);
    },
  };
  for (const [kind, time, id, ...details] of data.events) {
    const event = {
      index: run.events.length, kind: text(kind), group: "structure", exact: text(time), time: Number(text(time)),
      stay: run.components[id]?.stays.at(-1), label: "", text: "", next: "", elapsed: "",
    };
    readers[event.kind](event, details, id);
    run.events.push(event);
    if (event.group === "structure") run.edits.push(event);
  }
  for (const { component, name, times, values } of data.signals) {
    const owner = run.components[component];
    owner.signals.push({ component: owner, name: text(name), times, values: values.map((value) => value ?? NaN) });
  }
  data.events = data.signals = null;
}

/** A signal's value at `time`, or NaN where it has none. */
function valueAt({ times, values, stepped }, time) {
  const after = partition(times, (sampled) => sampled <= time);
  if (after === 0) return NaN;
  if (stepped || times[after - 1] === time) return values[after - 1];
  const share = (time - times[after - 1]) / (times[after] - times[after - 1]);
  return values[after - 1] + share * (values[after] - values[after - 1]);
}

const PALETTE = 10;
const tints = new Map();
/** The colour of a component's curves, the same in every figure. */
const tintOf = (component) => cached(tints, component, () => `color: var(--c${tints.size % PALETTE})`);

const varies = ({ values }) => values.some((value) => !Object.is(value, values[0]));

/** The signals by name, those first that vary in the most components. Each component's own get the same order. */
function rankSignals() {
  const named = [...Map.groupBy(run.components.flatMap((component) => component.signals), (signal) => signal.name)]
    .map(([name, series]) => ({ name, series, varying: series.filter(varies).length }))
    .sort((a, b) => b.varying - a.varying);
  const ranks = new Map(named.map(({ name }, rank) => [name, rank]));
  run.components.forEach(({ signals }) => signals.sort((a, b) => ranks.get(a.name) - ranks.get(b.name)));
  return named;
}

unpack();
run.signals = rankSignals();
run.signals.forEach(({ series }) => series.forEach(({ component }) => tintOf(component)));
