// The picture of a grid at the cursor, with its legend. It costs time by its pixels, however many cells there are.

const ROW_PITCH = Math.sqrt(3) / 2;
const LEGEND_WIDTH = 150;
const picture = {
  component: null,
  replay: null,
  colouring: null,
  /** The pixels for a cell's width, and the pixel of the grid's corner. Null shows the whole grid. */
  camera: null,
  /** The cell in one layer under each of the canvas's pixels, or -1. */
  under: null,
};

/** The grid's size in widths of a cell. A single row is drawn as a band, and a single column too. */
function extentOf({ grid, width, height }) {
  if (grid.hexagonal) return [width + 0.5, (height + 1 / 3) * ROW_PITCH];
  return [width === 1 ? Math.max(1, height / 12) : width, height === 1 ? Math.max(1, width / 12) : height];
}

function pictureCamera() {
  const [{ clientWidth, clientHeight }, [width, height]] = [byId("frame"), extentOf(picture.replay)];
  const fit = Math.min(clientWidth / width, clientHeight / height, 48);
  // Squares of a whole number of pixels all look alike.
  const scale = fit >= 4 && !picture.replay.grid.hexagonal ? Math.floor(fit) : fit;
  return picture.camera ?? { scale, x: Math.round((clientWidth - width * scale) / 2), y: Math.round((clientHeight - height * scale) / 2) };
}

/** Gives the cell at a point, in widths of a cell from the corner, or -1 outside and within `gap` of a cell's edge. */
function cellFinder(gap) {
  const { grid, width, height } = picture.replay;
  const [wide, tall] = extentOf(picture.replay);
  const numbered = (column, row) => (column >= 0 && column < width && row >= 0 && row < height ? column + width * row : -1);
  if (!grid.hexagonal) {
    return (x, y) => {
      const [across, down] = [x * (width / wide), y * (height / tall)];
      const inGap = (width > 1 || height === 1) && across % 1 < gap || (height > 1 || width === 1) && down % 1 < gap;
      return inGap ? -1 : numbered(Math.floor(across), Math.floor(down));
    };
  }
  return (x, y) => {
    const level = y / ROW_PITCH - 2 / 3;
    for (let row = Math.floor(level); row <= level + 1; row++) {
      const column = Math.floor(x - (row & 1) / 2);
      const across = Math.abs(x - (row & 1) / 2 - column - 0.5);
      if (Math.max(across, across / 2 + Math.abs(level - row) * 0.75) <= 0.5 - gap / 2) return numbered(column, row);
    }
    return -1;
  };
}

function mapPixels() {
  const [canvas, { scale, x, y }] = [byId("picture"), pictureCamera()];
  const ratio = Math.min(devicePixelRatio, 2);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.max(1, Math.round(size * ratio)));
  const cellAt = cellFinder(scale >= 9 ? 1 / scale : 0);
  Object.assign(canvas, { width, height });
  picture.under = new Int32Array(width * height);
  for (let row = 0, pixel = 0; row < height; row++) {
    for (let column = 0; column < width; column++) picture.under[pixel++] = cellAt(((column + 0.5) / ratio - x) / scale, ((row + 0.5) / ratio - y) / scale);
  }
}

const layerStart = () => byId("layer").valueAsNumber * picture.replay.width * picture.replay.height;

function drawLegend() {
  const { colouring: { field, keys, range, classes }, replay: { counts } } = picture;
  const totals = new Float64Array(keys.length + 1);
  for (let state = 0; state < counts.length; state++) totals[Math.min(classes[state], keys.length)] += counts[state];
  const total = (position, y) => svg("text", { class: "soft small end count", x: LEGEND_WIDTH, y }, totals[position].toLocaleString("en"));
  const entry = ({ value, swatch }, position) => svg("g", { class: "key" },
    svg("rect", { style: `fill: var(${swatch})`, y: 18 * position + 4, width: 11, height: 11 }),
    svg("text", { x: 17, y: 18 * position + 13.5 }, fitted(shown(wording(field, value)), LEGEND_WIDTH - 70)),
    total(position, 18 * position + 13.5));
  const top = 18 * keys.length + 6;
  const band = (_, step) => svg("rect", { fill: `rgb(${rampAt(1 - step / 39)})`, y: top + 3 * step, width: 11, height: step < 39 ? 4 : 3 });
  const tick = (share) => svg("text", { x: 17, y: top + 9 + 111 * (1 - share) }, brief(range[0] * (1 - share) + range[1] * share, 5));
  const ramp = range && svg("g", { class: "ramp" }, Array.from({ length: 40 }, band), [1, 0.5, 0].map(tick), total(keys.length, top + 9));
  fill(byId("legend"), { width: LEGEND_WIDTH, height: top + (range ? 124 : 0) }, []).replaceChildren(...keys.map(entry), ramp || "");
}

function paintCells() {
  const { under, replay: { shown: cells }, colouring: { classes } } = picture;
  drawLegend();
  const swatches = [...byId("legend").querySelectorAll(".key rect")].map((swatch) => getComputedStyle(swatch).fill.match(/[\d.]+/g).slice(0, 3));
  const shades = Array.from({ length: SHADES }, (_, shade) => rampAt(shade / (SHADES - 1)));
  const colours = new Uint32Array(Uint8Array.from([...swatches, ...shades].flatMap((colour) => [...colour, 255])).buffer);
  const canvas = byId("picture");
  const image = new ImageData(canvas.width, canvas.height);
  const [pixels, start] = [new Uint32Array(image.data.buffer), layerStart()];
  for (let pixel = 0; pixel < under.length; pixel++) if (under[pixel] >= 0) pixels[pixel] = colours[classes[cells[start + under[pixel]]]];
  canvas.getContext("2d").putImageData(image, 0, 0);
}

function colourBy(field) {
  const { grid } = picture.replay;
  picture.component.colouredBy = field;
  picture.colouring = cached((grid.colourings ??= new Map()), field, () => colouringOf(grid, field));
  const choice = (name) => chip(name.replace(/^\((.*)\)$/, "$1"), name === field, () => {
    colourBy(name);
    paintCells();
  });
  byId("cell-fields").replaceChildren(...(grid.fields.length > 1 ? grid.fields.map(choice) : []));
}

/** Why there is no picture of a grid at the cursor, if there is none. */
function absenceOf(grid) {
  if (!holdsAt(stayNear(picture.component, view.moment), view.moment) || view.moment < grid.moment) return "The grid is not in the model at this time.";
  if (grid.texts.length === 0) return "The grid is too large for the report.";
  return grid.lost && view.moment >= grid.lost[0] ? `The report does not hold the cells from time ${grid.lost[1]}.` : "";
}

function drawPicture(changed) {
  if (grids.has(view.selected)) picture.component = view.selected;
  const grid = gridNear(picture.component, view.moment);
  const absence = absenceOf(grid);
  const others = grids.size > 1 ? ` · one of ${grids.size} grids; select another to see it` : "";
  byId("cells-note").textContent = `${shortPath(stayNear(picture.component, view.moment))}, ${grid.shape.join(" × ")}, at t = ${brief(view.time, 9)}${others}`;
  byId("no-picture").textContent = absence;
  for (const id of ["picture", "palette", "fit-cells", "save-cells"]) byId(id).hidden = Boolean(absence);
  byId("layers").hidden = Boolean(absence) || !(grid.shape[2] > 1);
  if (absence) return void (picture.under = null);
  if (picture.replay?.grid !== grid) {
    Object.assign(picture, { replay: replayOf(grid), camera: null, under: null });
    byId("layer").max = picture.replay.depth - 1;
    grid.fields ??= cellFields(grid);
    colourBy(grid.fields.includes(picture.component.colouredBy) ? picture.component.colouredBy : grid.fields[0]);
  }
  byId("layer-number").value = byId("layer").value;
  const remapped = !picture.under || changed.has("camera");
  if (remapped) mapPixels();
  if (picture.replay.seek(view.moment) || remapped || changed.has("theme") || changed.has("layer")) paintCells();
}

function aimPicture(camera) {
  picture.camera = camera;
  update({}, "camera");
}

function savePicture() {
  const [{ clientWidth: width, clientHeight: height }, legend] = [byId("picture"), byId("legend")];
  saveFigure("cells", width + LEGEND_WIDTH + 30, Math.max(height, legend.clientHeight) + 16, [
    svg("image", { x: 8, y: 8, width, height, href: byId("picture").toDataURL() }),
    svg("g", { transform: `translate(${width + 22} 8)` }, [...legend.children].map(styledCopy)),
  ]);
}

function installPicture() {
  if (grids.size === 0) return;
  const canvas = byId("picture");
  const pointOf = (event, { left, top } = canvas.getBoundingClientRect()) => [event.clientX - left, event.clientY - top];
  [picture.component] = grids.keys();
  byId("cells").hidden = false;
  watch(["moment", "time", "selected", "theme", "camera", "layer"], drawPicture);
  new ResizeObserver(() => update({}, "camera")).observe(byId("frame"));
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => update({}, "theme"));
  byId("layer").addEventListener("input", () => update({}, "layer"));
  byId("layer").addEventListener("pointerup", () => byId("layer").blur());
  byId("save-cells").addEventListener("click", savePicture);
  canvas.addEventListener("dblclick", () => aimPicture(null));
  canvas.addEventListener("pointerdown", (press) => {
    const { x, y, scale } = pictureCamera();
    follow(press, {
      move: (event) => aimPicture({ scale, x: x + event.clientX - press.clientX, y: y + event.clientY - press.clientY }),
      click: () => select(picture.component),
    });
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const [{ x, y, scale }, [atX, atY]] = [pictureCamera(), pointOf(event)];
    const factor = clamp(scale / wheelFactor(event), 40 / Math.max(...extentOf(picture.replay)), 120) / scale;
    aimPicture({ scale: scale * factor, x: atX - (atX - x) * factor, y: atY - (atY - y) * factor });
  }, { passive: false });
  tooltip(canvas, (event) => {
    const [{ x, y, scale }, [atX, atY], { grid, width, shown: cells }] = [pictureCamera(), pointOf(event), picture.replay];
    const cell = cellFinder(0)((atX - x) / scale, (atY - y) / scale);
    const place = [cell % width, Math.floor(cell / width), byId("layer").value].slice(0, grid.shape.length);
    return cell >= 0 && `(${place.join(", ")})\n${grid.texts[cells[layerStart() + cell]]}`;
  });
}
