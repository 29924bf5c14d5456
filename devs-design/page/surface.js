// The fitted model over two factors as contours, or over one as a curve. The others are held where the reader sets them.

const GRID = 60;

const coded = ({ range: [low, high] }, value) => (low < high ? (value - (low / 2 + high / 2)) / (high / 2 - low / 2) : 0);
const along = ([low, high], share) => low * (1 - share) + high * share;

/** `setting` has each factor's number, or the position of its category. */
function modelAt({ factors, columns }, setting) {
  const part = ([factor, category]) => (category == null ? coded(factors[factor], setting[factor]) : setting[factor] === 0 ? -1 : Number(setting[factor] === category));
  return columns.reduce((sum, [coefficient, parts]) => sum + parts.reduce((product, one) => product * part(one), coefficient), 0);
}

/** More than 1 if the setting is farther from the designs' centre than any of them. */
function remoteness({ factors, region }, setting) {
  const offset = region.factors.map((factor, position) => coded(factors[factor], setting[factor]) - region.centre[position]);
  return Math.hypot(...region.shape.map((row) => row.reduce((sum, weight, position) => sum + weight * offset[position], 0)));
}

/** Marching squares: the area in which `grid[row][column]` is at least `level`, and its border. */
function contour(grid, level, place) {
  const [area, border] = [[], []];
  const outline = (corners) => `M${corners.map(place).join("L")}`;
  for (let row = 0; row < GRID; row++) {
    let start = null;
    for (let column = 0; column <= GRID; column++) {
      const corners = column < GRID ? [[column, row], [column + 1, row], [column + 1, row + 1], [column, row + 1]] : [];
      const above = corners.map(([x, y]) => grid[y][x] / 2 - level / 2);
      if (column < GRID && above.every((height) => height >= 0)) {
        start ??= column;
        continue;
      }
      if (start != null) area.push(`${outline([[start, row], [column, row], [column, row + 1], [start, row + 1]])}z`);
      start = null;
      const [kept, crossings] = [[], []];
      corners.forEach((corner, side) => {
        const next = (side + 1) % 4;
        if (above[side] >= 0) kept.push(corner);
        if (above[side] >= 0 === above[next] >= 0) return;
        const crossing = corner.map((at, axis) => along([at, corners[next][axis]], above[side] / (above[side] - above[next])));
        kept.push(crossing);
        crossings.push(crossing);
      });
      if (kept.length) area.push(`${outline(kept)}z`);
      if (above[0] < 0) crossings.push(...crossings.splice(0, 1));
      while (crossings.length) border.push(outline(crossings.splice(0, 2)));
    }
  }
  return { area: area.join(""), border: border.join("") };
}

function axes(x, y, { left, right, top, bottom }, across, up) {
  return [
    svg("rect", { class: "frame", x: left, y: top, width: right - left, height: bottom - top }),
    ...levelTicks(x).flatMap((tick) => [path("tick", `M${x(tick)} ${bottom}v4`), label(x(tick), bottom + 17, "soft middle", shown(tick))]),
    ...y.ticks(48).flatMap((tick) => [path("tick", `M${left} ${y(tick)}h-4`), label(left - 8, y(tick) + 4, "soft end", shown(tick))]),
    label((left + right) / 2, bottom + 35, "strong middle", fitted(across, right - left, "600 12px")),
    label(PAD, top - 12, "strong", fitted(up, right - left - 40, "600 12px")),
  ];
}

/** The designs that are at `setting` in the factors that are held come last, so that they lie on top. */
function designDots({ surface, rows }, setting, free, place) {
  const isHere = (levels) => levels.every((level, factor) => free.includes(factor) || level === setting[factor]);
  const dots = surface.designs.map((levels, position) => ({ levels, row: rows[position], here: isHere(levels) }));
  return dots.sort((a, b) => a.here - b.here).slice(-2000).map(({ levels, row, here }) => {
    const [cx, cy] = place(levels, row);
    return withTip(svg("circle", { class: classes({ design: true, here }), cx, cy, r: dots.length > 200 ? 2 : 3.6 }),
      `${cut(data.designs[row.design], 400)}\nmeasured ${plusMinus(row.mean, row.half)}`);
  });
}

function curveChart(measure, setting, across) {
  const { surface, rows, name } = measure;
  const { range, name: factor } = surface.factors[across];
  const points = Array.from({ length: GRID + 1 }, (_, step) => along(range, step / GRID)).map((at) => [at, modelAt(surface, setting.with(across, at))]);
  const y = scale([...points.map(([, value]) => value), ...rows.map((row) => row.mean)], 330, 30);
  const box = { left: PAD + widest(y.ticks(48).map(shown)) + 10, right: Math.min(chartWidth() - 2 * PAD, 760), top: 30, bottom: 330 };
  const x = scale(range, box.left, box.right);
  return chart(`The model of ${name}`, box.bottom + 44, axes(x, y, box, factor, name),
    path("curve", `M${points.map(([at, value]) => `${x(at)} ${y(value)}`).join("L")}`),
    designDots(measure, setting, [across], (levels, row) => [x(levels[across]), y(row.mean)]));
}

function contourChart(measure, setting, across, up) {
  const { surface, name } = measure;
  const [first, second] = [surface.factors[across], surface.factors[up]];
  const at = (right, high) => setting.with(across, along(first.range, right)).with(up, along(second.range, high));
  const steps = Array.from({ length: GRID + 1 }, (_, step) => step / GRID);
  const gridOf = (value) => steps.map((high) => steps.map((right) => value(surface, at(right, high))));
  const grid = gridOf(modelAt);
  const [top, bottom] = [30, 30 + clamp(chartWidth() * 0.6, 240, 420)];
  const [y, z] = [scale(second.range, bottom, top, 0), scale(grid.flat(), bottom, top, 0)];
  const levels = z.ticks((bottom - top) / 14);
  const left = PAD + widest(y.ticks(48).map(shown)) + 10;
  const right = Math.min(chartWidth() - PAD - 50 - widest(levels.map(shown)), left + 680);
  const x = scale(first.range, left, right, 0);
  const place = ([column, row]) => `${round(along([left, right], column / GRID))} ${round(along([bottom, top], row / GRID))}`;
  const band = (level) => {
    const { area, border } = contour(grid, level, place);
    return [path("band", area), path("contour", border),
      svg("rect", { class: "band", x: right + 24, y: top, width: 14, height: z(level) - top }),
      label(right + 44, z(level) + 4, "soft level", shown(level))];
  };
  const remote = gridOf(remoteness);
  const stroke = (far, column, row) => (far > 1 && remote[row + 1]?.[column + 1] > 1 && (column - row) % 3 === 0 ? `M${place([column, row])}L${place([column + 1, row + 1])}` : "");
  const hatch = remote.flatMap((line, row) => line.map((far, column) => stroke(far, column, row)));
  const face = svg("rect", { class: "hover", id: "face", x: left, y: top, width: right - left, height: bottom - top });
  tooltip(face, ({ clientX, clientY }) => {
    const bounds = face.getBoundingClientRect();
    const here = at((clientX - bounds.left) / bounds.width, (bounds.bottom - clientY) / bounds.height);
    const warning = remoteness(surface, here) > 1 ? "\nNo design was run near here." : "";
    return `${first.name} = ${short(here[across], 4)}, ${second.name} = ${short(here[up], 4)}\nfitted ${short(modelAt(surface, here))}${warning}`;
  });
  return chart(`The model of ${name}`, bottom + 44, levels.flatMap(band),
    path("beyond", contour(remote, 1, place).area), path("hatch", hatch.join("")),
    svg("rect", { class: "frame", x: right + 24, y: top, width: 14, height: bottom - top }),
    label(right + 24, top - 12, "strong", fitted(name, chartWidth() - right - 28, "600 12px")),
    axes(x, y, { left, right, top, bottom }, first.name, second.name), face,
    designDots(measure, setting, [across, up], (design) => [x(design[across]), y(design[up])]));
}

function holder({ name, range, whole, categories }, value, onchange) {
  if (!range) return categories.length > 1 && choice(name, categories, value, onchange);
  if (range[0] === range[1]) return null;
  const steps = whole && range[1] - range[0] <= 1000 ? range[1] - range[0] : 100;
  const output = html("output", {}, short(value, 6));
  const oninput = ({ target }) => {
    const level = Number(along(range, target.value / steps).toPrecision(15));
    output.textContent = short(level, 6);
    onchange(level);
  };
  const step = Math.round(((coded({ range }, value) + 1) / 2) * steps);
  return html("label", {}, html("span", {}, name), html("input", { type: "range", "aria-label": name, min: 0, max: steps, value: step, oninput }), output);
}

function surfaceSection(measure) {
  const { surface } = measure;
  const { factors } = surface;
  const middle = ({ range, whole }) => (!range ? 0 : whole ? Math.round(along(range, 0.5)) : Number(along(range, 0.5).toPrecision(15)));
  const setting = factors.map(middle);
  const numeric = surface.region.factors;
  const sway = (factor) => surface.columns.reduce((sum, [coefficient, parts]) => sum + (parts.some(([own]) => own === factor) ? Math.abs(coefficient) : 0), 0);
  const isSwitch = ({ range, whole }) => whole && range[1] - range[0] === 1;
  const free = numeric.toSorted((a, b) => isSwitch(factors[a]) - isSwitch(factors[b]) || sway(b) - sway(a)).slice(0, 2).sort((a, b) => a - b);
  const [controls, figure] = [html("div", { class: "controls" }), html("div")];
  const draw = () => figure.replaceChildren((free.length > 1 ? contourChart : curveChart)(measure, setting, ...free));
  const axis = (name, side) => choice(name, numeric.map((factor) => factors[factor].name), numeric.indexOf(free[side]), (chosen) => {
    if (free[1 - side] === numeric[chosen]) free.reverse();
    else free[side] = numeric[chosen];
    lay();
    controls.querySelectorAll("select")[side].focus();
  });
  const hold = (factor, position) => !free.includes(position) && holder(factor, setting[position], (level) => {
    setting[position] = level;
    draw();
  });
  function lay() {
    controls.replaceChildren(...[...(numeric.length > 2 ? ["Across", "Up"].map(axis) : []), ...factors.map(hold)].filter(Boolean));
    draw();
  }
  lay();
  const note = [
    surface.summary,
    surface.designs.length > 0 && "Dots are designs, and hollow if they differ in a factor that is held.",
    free.length > 1 && "Where it is hatched, no design was run nearby.",
  ];
  return section("surface", "Fitted surface", note.filter(Boolean).join(" "), surface.caution && html("p", { class: "caution" }, surface.caution), controls, figure);
}
