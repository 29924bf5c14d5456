// Each design's interval, over its replications.

const DESIGNS_AT_ONCE = 32;
const ORDERS = [["as planned", () => 0], ["least first", (a, b) => a.mean - b.mean], ["greatest first", (a, b) => b.mean - a.mean]];
let order = 0;

function designRow(row) {
  const { count, values, mean, half } = row;
  const name = data.designs[row.design];
  // Dots are staggered, so that neither the interval nor equal values hide them.
  const dots = (x, y) => values.map((value, rank) => `M${x(value)} ${round(y + (count > 1 ? (rank % 2 ? 1 : -1) * (3.5 + ((rank * 0.618) % 1) * 3.5) : 0))}h0`);
  return {
    name, mean, half, levels: data.levels?.[row.design],
    under: (x, y) => path("replications", dots(x, y).join("")),
    tip: `${cut(name, 400)}\n${plusMinus(mean, half)}\n${counted(count, "replication")}, from ${short(values[0], 6)} to ${short(values.at(-1), 6)}`,
  };
}

function designsSection({ name, rows }) {
  const extent = rows.flatMap((row) => [row.values[0], row.values.at(-1), ...ends(row)]);
  const [holder, place] = [html("div"), html("span", { class: "note", id: "place" })];
  let first = 0;
  const turn = (text, description, step) => html("button", { "aria-label": description, onclick: () => draw(first + step) }, text);
  const [back, forward] = [turn("‹", "Earlier designs", -DESIGNS_AT_ONCE), turn("›", "Later designs", DESIGNS_AT_ONCE)];
  function draw(from) {
    first = from;
    const visible = rows.toSorted(ORDERS[order][1]).slice(first, first + DESIGNS_AT_ONCE);
    back.disabled = first === 0;
    forward.disabled = first + visible.length === rows.length;
    place.textContent = `${first + 1} to ${first + visible.length} of ${rows.length.toLocaleString("en")}`;
    holder.replaceChildren(intervalChart(`${name} by design`, visible.map(designRow), extent));
  }
  draw(0);
  const reorder = (chosen) => {
    order = chosen;
    draw(0);
  };
  const replicated = rows.some((row) => row.count > 1);
  const note = [
    replicated ? "Means with 95% intervals. Grey dots are the replications." : "One replication of each, so there are no intervals.",
    rows.some((row) => row.values.length < row.count) && "Of many replications, the dots are evenly spaced quantiles.",
    replicated && data.common && rows.length > 1 && "The designs share their random numbers, so two can differ clearly although their intervals overlap.",
    rows.length < data.designs.length && `Left out for lack of this measure: ${counted(data.designs.length - rows.length, "design")}.`,
  ];
  const paging = rows.length > DESIGNS_AT_ONCE ? [html("div", { class: "group" }, back, forward), place] : [];
  return section("designs", "Designs", note.filter(Boolean).join(" "),
    rows.length > 2 && html("div", { class: "controls" }, choice("Order", ORDERS.map(([text]) => text), order, reorder), paging), holder);
}
