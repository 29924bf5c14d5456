// Lays out a coupled model in layers, from left to right:
//
// 1. A depth-first search finds the couplings that close cycles. They are routed underneath.
// 2. Each component goes one column to the right of its furthest source.
// 3. A wire that skips columns reserves a slot in each, shared with the other wires from its port.
// 4. Sweeps in both directions order and place each column by its neighbours' ports.

const MOST_CHILDREN = 24;
const MOST_PORTS = 10;
const BOX = { head: 33, row: 13, title: 24, pad: 10, gapX: 30, gapY: 8, track: 7, ownPort: 20 };
const NAME_FONT = "600 12px";
const PORT_FONT = "10px";

/** The rows for one side's ports. Those past the limit share the last row. */
function portRows(names, signals) {
  const rows = names.slice(0, names.length > MOST_PORTS ? MOST_PORTS - 1 : MOST_PORTS)
    .map((name) => ({ name, label: fitted(name, 110, PORT_FONT), signal: signals.has(name) }));
  if (rows.length < names.length) rows.push({ label: `${names.length - rows.length} more` });
  return rows.map((row) => ({ ...row, width: textWidth(row.label, PORT_FONT) }));
}

const rowFor = (rows, name) => rows.find((row) => row.name === name) ?? rows.at(-1);
const widest = (items) => Math.max(0, ...items.map((item) => item.width));

/** A box with its ports listed inside and no components drawn. */
function closedBox(stay, moment) {
  const ports = latest(stay.ports, moment);
  const [inputs, outputs] = [portRows(ports.inputs, ports.signals), portRows(ports.outputs, ports.signals)];
  for (const rows of [inputs, outputs]) rows.forEach((row, position) => (row.y = BOX.head + (position + 0.5) * BOX.row));
  const title = fitted(stay.name, 170, NAME_FONT);
  const width = Math.max(96, textWidth(title, NAME_FONT) + 32, widest(inputs) + widest(outputs) + 26);
  return { stay, title, inputs, outputs, width, height: BOX.head + Math.max(inputs.length, outputs.length) * BOX.row + 4 };
}

function assignColumns(boxes, links) {
  const finished = [];
  const visit = (box) => {
    box.visiting = box.visited = true;
    for (const link of box.leaving) {
      link.backward = link.target.visiting;
      if (!link.target.visited) visit(link.target);
    }
    box.visiting = false;
    finished.push(box);
  };
  for (const box of boxes) Object.assign(box, { column: 1, leaving: links.filter((link) => link.source === box && link.target.stay) });
  boxes.forEach((box) => box.visited || visit(box));
  for (const box of finished.reverse()) {
    for (const { target, backward } of box.leaving) if (!backward) target.column = Math.max(target.column, box.column + 1);
  }
  return Math.max(0, ...boxes.map((box) => box.column)) + 1;
}

/** Puts each item as near to its `wanted` height as the order allows, by pooling those that would overlap. */
function pack(items) {
  const pools = [];
  for (const item of items) {
    let pool = { items: [item], sum: item.wanted, height: item.height + BOX.gapY };
    const top = ({ sum, items }) => sum / items.length;
    while (pools.length && top(pools.at(-1)) + pools.at(-1).height > top(pool)) {
      const above = pools.pop();
      const sum = above.sum + pool.sum - above.height * pool.items.length;
      pool = { items: [...above.items, ...pool.items], sum, height: above.height + pool.height };
    }
    pools.push(pool);
  }
  for (const pool of pools) {
    let y = pool.sum / pool.items.length;
    for (const item of pool.items) [item.y, y] = [y, y + item.height + BOX.gapY];
  }
}

function sweep(columns, side) {
  const mean = (pulls, value) => pulls.reduce((sum, pull) => sum + value(pull), 0) / pulls.length;
  for (const column of columns) {
    for (const item of column) {
      const pulls = item[side];
      item.wanted = pulls.length ? mean(pulls, (pull) => pull.other.y + pull.there - pull.here) : item.y;
      item.order = Math.round(pulls.length ? mean(pulls, (pull) => pull.other.y + pull.there) : item.y + item.height / 2);
    }
    pack(column.sort((a, b) => a.order - b.order));
  }
}

/** Fills the columns, slots included, and gives every item its height above the others. */
function arrange(items, links, last) {
  const columns = Array.from({ length: last + 1 }, () => []);
  const enter = (item) => {
    columns[item.column].push(Object.assign(item, { y: 0, wanted: 0, left: [], right: [] }));
    return item;
  };
  items.forEach(enter);
  for (const link of links.filter(({ backward }) => !backward)) {
    link.stops = [{ item: link.source, offset: link.output.y }];
    for (let column = link.source.column + 1; column < link.target.column; column++) {
      const slot = cached((link.output.slots ??= new Map()), column, () => enter({ column, width: 0, height: 2 }));
      link.stops.push({ item: slot, offset: 1 });
    }
    link.stops.push({ item: link.target, offset: link.input.y });
    link.stops.slice(1).forEach((to, position) => {
      const from = link.stops[position];
      to.item.left.push({ other: from.item, there: from.offset, here: to.offset });
      from.item.right.push({ other: to.item, there: to.offset, here: from.offset });
    });
  }
  columns.forEach(pack);
  sweep(columns, "left");
  sweep(columns.toReversed(), "right");
  sweep(columns, "left");
  return columns;
}

function forwardPath({ stops, source, target }, columns) {
  const level = ({ item, offset }) => round(item.y + offset);
  let path = `M${source.stay ? source.x + source.width : 0} ${level(stops[0])}`;
  stops.slice(1).forEach((stop, position) => {
    const [from, to] = [columns[stops[position].item.column].right, columns[stop.item.column].left - 4];
    const middle = (from + to) / 2;
    path += `H${from}C${middle} ${level(stops[position])} ${middle} ${level(stop)} ${to} ${level(stop)}`;
  });
  return `${path}H${target.stay ? target.x : target.x + target.width}`;
}

function backwardPath({ source, output, target, input }, columns) {
  const { y, shift } = input.track;
  const [right, left] = [columns[source.column].right + 9 + shift, columns[target.column].left - 12 - shift];
  return `M${source.x + source.width} ${source.y + output.y}H${right - 5}q5 0 5 5V${y - 5}q0 5-5 5` +
    `H${left + 5}q-5 0-5-5V${target.y + input.y + 5}q0-5 5-5H${target.x}`;
}

/** Gives each port that is fed backwards a track under the columns that its wires pass. Returns the lowest. */
function layTracks(links, columns) {
  const tracks = new Map();
  for (const { input, source, target } of links.filter((link) => link.backward)) {
    input.track = cached(tracks, input, () => ({ first: target.column, last: 0 }));
    input.track.last = Math.max(input.track.last, source.column);
  }
  const floors = columns.map((column) => ({ y: Math.max(0, ...column.map((item) => item.y + item.height)) + 2, used: 0 }));
  for (const track of [...tracks.values()].sort((a, b) => a.last - a.first - (b.last - b.first))) {
    const passed = floors.slice(track.first, track.last + 1);
    const used = Math.max(...passed.map((floor) => floor.used));
    Object.assign(track, { y: Math.max(...passed.map((floor) => floor.y)) + BOX.track, shift: (used % 4) * 4 });
    passed.forEach((floor) => Object.assign(floor, { y: track.y, used: used + 1 }));
  }
  return Math.max(...floors.map((floor) => floor.y));
}

/** The couplings among the boxes and the model's own ports, without those that would be drawn twice. */
function linksOf(stay, moment, boxes, own) {
  const drawn = new Map(boxes.map((box) => [box.stay, box]));
  const links = [];
  for (const coupling of stay.couplings) {
    if (!holdsAt(coupling, moment)) continue;
    const end = (at, side, opposite, name) => {
      const row = rowFor(at === stay ? own[opposite] : drawn.get(at)?.[side] ?? [], name);
      return row && (at === stay ? [row.item, row.item] : [drawn.get(at), row]);
    };
    const [from, to] = [end(coupling.source, "outputs", "inputs", coupling.output), end(coupling.target, "inputs", "outputs", coupling.input)];
    if (!from || !to || from[1].feeds?.has(to[1])) continue;
    (from[1].feeds ??= new Set()).add(to[1]);
    const output = coupling.source === stay ? { y: BOX.ownPort - 8, slots: (from[0].slots ??= new Map()) } : from[1];
    const input = coupling.target === stay ? { y: BOX.ownPort - 8 } : to[1];
    links.push({ coupling, source: from[0], output, target: to[0], input, signal: from[1].signal });
  }
  return links;
}

/** Sets boxes that no coupling touches in a grid from `top` down, and returns the grid's size. */
function placeLoose(boxes, top) {
  const across = Math.ceil(boxes.length / Math.ceil(Math.sqrt(boxes.length)));
  const [width, height] = [widest(boxes) + BOX.gapX / 2, Math.max(0, ...boxes.map((box) => box.height)) + BOX.gapY];
  boxes.forEach((box, position) => {
    Object.assign(box, { x: (position % across) * width, y: top + Math.floor(position / across) * height });
  });
  return boxes.length ? [across * width - BOX.gapX / 2, Math.ceil(boxes.length / across) * height - BOX.gapY] : [0, 0];
}

/** A coupled model's box around `boxes`, at least as large as `room`. */
function openBox(stay, moment, boxes, room = { width: 0, height: 0 }) {
  const box = closedBox(stay, moment);
  const ownPorts = [...box.inputs, ...box.outputs];
  for (const row of ownPorts) row.item = { width: row.width + 9, height: BOX.ownPort - 8, signal: row.signal };
  const links = linksOf(stay, moment, boxes, box);
  const touched = new Set(links.flatMap((link) => [link.source, link.target]));
  const [wired, loose] = [boxes.filter((child) => touched.has(child)), boxes.filter((child) => !touched.has(child))];
  const last = assignColumns(wired, links);
  box.inputs.forEach((row) => (row.item.column = 0));
  box.outputs.forEach((row) => (row.item.column = last));
  const columns = arrange([...ownPorts.map((row) => row.item), ...wired], links, last);

  // Where the contents change, the model's own ports keep still, so that its neighbours do.
  const items = (stay.edited || !wired.length ? columns.slice(1, -1) : columns).flat();
  const highest = Math.min(...items.map((item) => item.y));
  items.forEach((item) => (item.y -= highest));
  const inner = columns.map((column, position) => (position % last ? column : []));
  const wiredHeight = Math.max(wired.length ? layTracks(links, inner) : 0, ...items.map((item) => item.y + item.height));
  const looseTop = wiredHeight && wiredHeight + BOX.gapY;
  const [looseWidth, looseHeight] = placeLoose(loose, looseTop);
  const height = loose.length ? looseTop + looseHeight : wiredHeight;
  const portsHeight = Math.max(box.inputs.length, box.outputs.length) * BOX.ownPort;
  box.height = Math.max(room.height, BOX.title + Math.max(height, portsHeight) + BOX.pad);
  const top = BOX.title + (box.height - BOX.title - BOX.pad - height) / 2;
  [...items, ...loose].forEach((item) => (item.y += top));
  new Set(links.map((link) => link.input.track)).forEach((track) => track && (track.y += top));
  if (stay.edited || !wired.length) {
    for (const rows of [box.inputs, box.outputs]) {
      const first = (BOX.title + box.height - BOX.pad - rows.length * BOX.ownPort) / 2;
      rows.forEach((row, position) => (row.item.y = first + position * BOX.ownPort));
    }
  }

  const feedback = links.some((link) => link.backward);
  const gapAfter = (position) => {
    const bare = (position === 0 && !box.inputs.length) || (position === last - 1 && !box.outputs.length);
    return bare ? (feedback ? 26 : BOX.pad + 4) : BOX.gapX + (feedback ? 12 : 0);
  };
  const wiredWidth = columns.reduce((sum, column, position) => sum + widest(column) + (position < last ? gapAfter(position) : 0), 0);
  const sides = widest(columns[0]) + widest(columns[last]);
  box.width = Math.max(room.width, wiredWidth, sides + looseWidth + 2 * BOX.pad, textWidth(box.title, NAME_FONT) + 24);
  let x = 0;
  columns.forEach((column, position) => {
    Object.assign(column, { left: x, right: x + widest(column) });
    const share = position === last ? 1 : 0.5;
    column.forEach((item) => (item.x = x + (widest(column) - item.width) * share));
    x = column.right + gapAfter(position) + (box.width - wiredWidth) / last;
  });
  loose.forEach((child) => (child.x += widest(columns[0]) + (box.width - sides - looseWidth) / 2));
  ownPorts.forEach((row) => (row.y = row.item.y + BOX.ownPort - 8));
  const wires = links.map((link) => ({ ...link, path: (link.backward ? backwardPath : forwardPath)(link, columns) }));
  return Object.assign(box, { children: boxes, wires });
}
