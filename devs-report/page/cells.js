// The grids of the run: their cells at any moment, and the colours that stand for their states.
//
// A grid lists its distinct states as `texts`, and its changes as the parallel arrays `cells` and `states`.

/** The colours of words and of a few numbers. They start with the one for the background, and end with one for all others. */
const SWATCHES = ["--rule", "--c7", "--c0", "--c2", "--c1", "--c4", "--c5", "--c3", "--c6", "--c8", "--c9"];
/** The colours of numbers, from the lowest to the highest. They differ in lightness too. */
const RAMP = [[59, 28, 110], [52, 94, 150], [33, 150, 140], [110, 200, 95], [248, 225, 50]];
const SHADES = 200;
const FEW_NUMBERS = 6;

const grids = Map.groupBy(data.grids, (grid) => run.components[grid.component]);

/** The grid that a component has at a moment, or else its first. */
const gridNear = (component, moment) => grids.get(component).findLast((grid) => grid.moment <= moment) ?? grids.get(component)[0];

/** The cells of a grid, which `seek` moves to a moment by making or undoing changes. */
function replayOf(grid) {
  const [width, height = 1, depth = 1] = grid.shape;
  const [shown, counts, undo] = [width * height * depth, grid.texts.length, grid.cells.length].map((length) => new Uint32Array(length));
  counts[0] = shown.length;
  const set = (cell, state) => {
    const before = shown[cell];
    counts[before] -= 1;
    counts[state] += 1;
    shown[cell] = state;
    return before;
  };
  let made = 0;
  const seek = (moment) => {
    const wanted = grid.steps[partition(grid.steps, ([step]) => step <= moment)]?.[1] ?? grid.cells.length;
    const moved = made !== wanted;
    for (; made < wanted; made++) undo[made] = set(grid.cells[made], grid.states[made]);
    for (; made > wanted; made--) set(grid.cells[made - 1], undo[made - 1]);
    return moved;
  };
  return { grid, width, height, depth, shown, counts, seek };
}

/** The fields in which a grid's states differ, the most telling first, judged from a spread of them. */
function cellFields({ texts }) {
  const stride = Math.ceil(texts.length / 300);
  const states = texts.filter((_, position) => position < 30 || position % stride === 0).map(fieldsOf);
  const names = new Set(states.flatMap((fields) => [...fields.keys()]));
  const ranked = [...names].slice(0, 60).map((name) => ({ name, values: [...new Set(states.map((fields) => fields.get(name)))] }))
    .filter(({ values }) => values.length > 1)
    .sort((a, b) => interest(b.name, b.values) - interest(a.name, a.values));
  return ranked.length ? ranked.slice(0, 12).map(({ name }) => name) : [WHOLE];
}

const rampAt = (share) => {
  const [low, rest] = [Math.min(Math.floor(share * (RAMP.length - 1)), RAMP.length - 2), share * (RAMP.length - 1)];
  return RAMP[low].map((channel, position) => Math.round(channel + (RAMP[low + 1][position] - channel) * (rest - low)));
};

/**
 * Sorts a grid's states into classes by one field. Each of `keys` is a class with a swatch. If there is a `range`,
 * the numbers in it take the `SHADES` classes after those.
 */
function colouringOf({ texts, fields }, field) {
  // A variant without the field stands for itself.
  const otherwise = (text, own) => (fields.includes(WHOLE) ? own.get(WHOLE) ?? text : `no ${field}`);
  const values = texts.map((text) => {
    const own = fieldsOf(text);
    return own.get(field) ?? otherwise(text, own);
  });
  const distinct = [...new Set(values)];
  const numbers = Float64Array.from(distinct.filter(Number.isFinite)).sort();
  const range = numbers.length > FEW_NUMBERS ? [numbers[0], numbers.at(-1)] : null;
  const named = [...distinct.filter((value) => !Number.isFinite(value)), ...(range ? [] : numbers)];
  const rest = named.filter((value) => value !== values[0]);
  const keys = rest.slice(0, SWATCHES.length - 2).map((value, position) => ({ value, swatch: SWATCHES[position + 1] }));
  if (rest.length < named.length) keys.splice(Math.min(named.indexOf(values[0]), keys.length), 0, { value: values[0], swatch: SWATCHES[0] });
  const classes = new Map(keys.map(({ value }, position) => [value, position]));
  if (keys.length < named.length) keys.push({ value: counted(named.length - keys.length, "other"), swatch: SWATCHES.at(-1) });
  const shade = (value) => Math.round(((value / 2 - range[0] / 2) / (range[1] / 2 - range[0] / 2) || 0) * (SHADES - 1));
  const classOf = (value) => (range && Number.isFinite(value) ? keys.length + shade(value) : classes.get(value) ?? keys.length - 1);
  return { field, keys, range, classes: Uint8Array.from(values, classOf) };
}
