// The structure at the cursor.

const MOST_BOXES = 120;
const LARGEST_FIT = 1.25;
const diagram = {
  element: byId("diagram"),
  /** Coupled models that the reader has opened (true) or folded (false). */
  opened: new Map(),
  /** The largest size that each changing model reaches, kept for it throughout so that the picture stays calm. */
  rooms: new Map(),
  /** Where each component was last drawn, to let it glide from there. */
  places: new Map(),
  nodes: [],
  wires: [],
  size: { width: 1, height: 1 },
  /** The reader's zoom and pan, or null to fit. */
  camera: null,
};

/** Chooses what to draw, level by level until the budget is spent. The selected component is always among it. */
function visibleChildren(root, moment) {
  const wanted = new Set();
  for (let stay = view.selected && stayNear(view.selected, moment); stay; stay = stay.parent) wanted.add(stay);
  const chosen = new Map();
  const queue = [{ stay: root, depth: 0 }];
  for (const { stay, depth } of queue) {
    if (!stay.component.coupled) continue;
    const present = stay.children.filter((child) => holdsAt(child, moment));
    const children = present.filter((child, position) => position < MOST_CHILDREN || wanted.has(child));
    const affordable = depth < 6 && queue.length + children.length <= MOST_BOXES;
    if (!(diagram.opened.get(stay.component) ?? (affordable || present.some((child) => wanted.has(child))))) continue;
    chosen.set(stay, { children, hidden: present.length - children.length });
    queue.push(...children.map((child) => ({ stay: child, depth: depth + 1 })));
  }
  return chosen;
}

function layOut(moment) {
  const root = run.roots.find((stay) => holdsAt(stay, moment));
  const chosen = root && visibleChildren(root, moment);
  const boxOf = (stay) => {
    if (!chosen.has(stay)) return closedBox(stay, moment);
    const { children, hidden } = chosen.get(stay);
    const boxes = children.map(boxOf);
    if (hidden) boxes.push({ title: `${hidden.toLocaleString("en")} more`, width: 96, height: 24, inputs: [], outputs: [] });
    return openBox(stay, moment, boxes, diagram.rooms.get(stay));
  };
  return root && boxOf(root);
}

function reserveRooms() {
  diagram.rooms.clear();
  const times = [...new Set(run.edits.map((event) => event.time))];
  const stride = Math.ceil(times.length / (run.edits.length > 5000 ? 8 : 60));
  const grow = (box) => {
    if (!box?.children) return;
    const room = diagram.rooms.get(box.stay) ?? box;
    if (box.stay.edited) diagram.rooms.set(box.stay, { width: Math.max(room.width, box.width), height: Math.max(room.height, box.height) });
    box.children.forEach(grow);
  };
  if (times.length > 1) times.forEach((time, position) => position % stride || grow(layOut(momentAt(time))));
}

function portShapes(box) {
  const side = (rows, x, inward, anchor) => rows.flatMap((row) => [
    row.signal ? svg("circle", { class: "port", cx: x, cy: row.y, r: 2.6 }) : svg("path", { class: "port", d: `M${x - 3} ${row.y - 3.5}l7 3.5-7 3.5z` }),
    svg("text", { class: `soft small ${anchor}`, x: x + inward, y: row.y + (box.children ? -4 : 3.3) }, row.label),
  ]);
  return [...side(box.inputs, 0, 7, ""), ...side(box.outputs, box.width, -7, "end")];
}

function drawBox(box, x, y, depth, layers) {
  const component = box.stay?.component;
  const tinted = tints.has(component) && !box.children;
  const caption = box.stay && !box.children && svg("text", { class: "small", x: 8, y: 28 });
  const node = svg("g",
    { class: classes({ node: true, open: box.children, even: depth % 2 === 0, more: !box.stay }), transform: `translate(${x} ${y})`, "data-path": box.stay && pathOf(box.stay) },
    svg("rect", { class: "box", width: box.width, height: box.height, rx: box.children ? 8 : 5 }),
    component?.coupled && !box.children && svg("path", { class: "tick", d: `M${box.width - 15} 11h8m-4-4v8` }),
    tinted && !component.coupled && svg("circle", { class: "dot", style: tintOf(component), cx: box.width - 11, cy: 11, r: 3.5 }),
    svg("text", { class: box.stay ? "strong" : "soft", x: 8, y: box.children ? 17 : 15 }, box.title),
    caption, portShapes(box));
  (box.children ? layers.frames : layers.leaves).append(node);
  if (!box.stay) return;
  diagram.nodes.push({ box, node, caption });
  const before = diagram.places.get(component);
  diagram.places.set(component, `translate(${x}px, ${y}px)`);
  if (before && before !== diagram.places.get(component) && !matchMedia("(prefers-reduced-motion)").matches) {
    node.animate({ transform: [before, diagram.places.get(component)] }, { duration: 350, easing: "ease-in-out" });
  }
  for (const { coupling, path, signal } of box.wires ?? []) {
    const line = svg("path", { class: classes({ wire: true, signal }), d: path, transform: `translate(${x} ${y})` });
    diagram.wires.push({ coupling, owner: box.stay, line });
    layers.wires.append(line);
  }
  box.children?.forEach((child) => drawBox(child, x + child.x, y + child.y, depth + 1, layers));
}

function drawStructure() {
  const root = layOut(view.moment);
  const layers = { frames: svg("g"), wires: svg("g"), leaves: svg("g") };
  Object.assign(diagram, { nodes: [], wires: [], size: root ?? diagram.size });
  if (root) drawBox(root, 0, 0, 0, layers);
  diagram.element.replaceChildren(svg("g", {}, Object.values(layers)));
  aimCamera();
}

function currentCamera() {
  if (diagram.camera) return diagram.camera;
  const { width, height } = diagram.element.getBoundingClientRect();
  const scale = clamp(Math.min((width - 32) / diagram.size.width, (height - 8) / diagram.size.height), 0.01, LARGEST_FIT);
  return { scale, x: (width - diagram.size.width * scale) / 2, y: (height - diagram.size.height * scale) / 2 };
}

function aimCamera(camera = diagram.camera) {
  diagram.camera = camera;
  const { x, y, scale } = currentCamera();
  diagram.element.firstChild?.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
}

/** One line on what a component is doing at the cursor. */
function captionOf(component) {
  const signal = component.signals.find((candidate) => !Number.isNaN(valueAt(candidate, view.time)));
  const reading = signal && brief(valueAt(signal, view.time), 4);
  const field = (component.chosen !== PLACE && component.chosen) || ownField(component) || (component.coupled ? SIZE : ACTIVITY);
  if (signal && field === ACTIVITY) return `${signal.name} ${reading}`;
  const value = latest(historyOf(component, field).points, view.moment)?.value ?? NaN;
  const state = field === SIZE ? counted(value, "component")
    : typeof value === "number" && field !== WHOLE && shown(value) ? `${field} ${shown(value)}` : shown(value);
  return [state, reading].filter(Boolean).join(" · ");
}

/** Marks what has acted so far in the cursor's instant, and the wires that its messages took. */
function markActivity() {
  const acting = new Set();
  const carrying = new Set();
  const end = (stay, side, port) => `${stay.component.id} ${side} ${port}`;
  for (let index = view.moment - 1; index >= run.opening && run.events[index].time === view.time; index--) {
    const { stay, kind, group, label } = run.events[index];
    if (group === "messages") carrying.add(end(stay, kind, label));
    else if (group !== "structure") acting.add(stay.component);
  }
  const used = new Set();
  for (let known = -1; known < used.size;) {
    known = used.size;
    for (const { coupling: { source, output, target, input }, owner, line } of diagram.wires) {
      if (!carrying.has(end(source, source === owner ? "input" : "output", output))) continue;
      carrying.add(end(target, target === owner ? "output" : "input", input));
      used.add(line);
    }
  }
  for (const { line } of diagram.wires) line.classList.toggle("acting", used.has(line));
  for (const { box, node, caption } of diagram.nodes) {
    node.classList.toggle("acting", acting.has(box.stay.component));
    node.classList.toggle("selected", view.selected === box.stay.component);
    if (caption) caption.textContent = fitted(captionOf(box.stay.component), box.width - 14, PORT_FONT);
  }
  byId("structure-note").textContent = `at t = ${brief(view.time, 9)}`;
}

/** Gives the diagram, and a grid beside it, the height that they can use, as far as the charts can spare it. */
function shareHeight() {
  const { clientWidth, clientHeight } = byId("figures");
  const wanted = diagram.size.height * Math.min((clientWidth - 32) / diagram.size.width, LARGEST_FIT) + 42;
  const spare = clientHeight - byId("timeline").offsetHeight - 80 - 150 * plots.all.filter((plot) => plot.on).length;
  const height = grids.size ? clamp(spare, clientHeight * 0.5, clientHeight * 0.68) : clamp(wanted, 130, Math.max(spare, clientHeight * 0.36));
  byId("views").style.height = `${height}px`;
}

function installDiagram() {
  const stayUnder = ({ target }) => diagram.nodes.find(({ node }) => node.contains(target))?.box.stay;
  const isDrawn = (component) => diagram.nodes.some(({ box }) => box.stay.component === component);
  let edition;
  reserveRooms();
  watch(["moment", "time", "selected", "fields", "folds"], (changed) => {
    const current = partition(run.edits, (event) => event.index < view.moment);
    const missing = changed.has("selected") && view.selected && !isDrawn(view.selected);
    if (current !== edition || missing || changed.has("folds")) drawStructure();
    edition = current;
    markActivity();
  });
  addEventListener("resize", shareHeight);
  new ResizeObserver(() => aimCamera()).observe(byId("stage"));
  diagram.element.addEventListener("pointerdown", (press) => {
    const { x, y, scale } = currentCamera();
    follow(press, {
      move: (event) => aimCamera({ scale, x: x + event.clientX - press.clientX, y: y + event.clientY - press.clientY }),
      click: () => select(stayUnder(press)?.component),
    });
  });
  diagram.element.addEventListener("dblclick", (event) => {
    const box = diagram.nodes.find(({ node }) => node.contains(event.target))?.box;
    if (!box?.stay.component.coupled) return aimCamera(null);
    diagram.opened.set(box.stay.component, !box.children);
    reserveRooms();
    update({}, "folds");
  });
  diagram.element.addEventListener("wheel", (event) => {
    event.preventDefault();
    const { x, y, scale } = currentCamera();
    const frame = diagram.element.getBoundingClientRect();
    const [atX, atY] = [event.clientX - frame.left, event.clientY - frame.top];
    const factor = clamp(scale / wheelFactor(event), 0.01, 6) / scale;
    aimCamera({ scale: scale * factor, x: atX - (atX - x) * factor, y: atY - (atY - y) * factor });
  }, { passive: false });
  tooltip(diagram.element, (event) => {
    const stay = stayUnder(event);
    return stay?.parent && `${pathOf(stay)}\n${latest(stay.component.states, view.moment).text || stay.component.model}`;
  });
  byId("splitter").addEventListener("pointerdown", (press) => {
    const height = byId("views").offsetHeight;
    press.preventDefault();
    follow(press, { move: (event) => (byId("views").style.height = `${Math.min(height + event.clientY - press.clientY, innerHeight - 160)}px`) });
  });
}
