// The statistics of a component, such as a queueing block: those at the cursor, beside the last ones.

const summaries = Map.groupBy(
  data.summaries.rows.map(([id, moment, asOf, names, values]) => ({
    component: run.components[id],
    moment: moment ?? Infinity,
    asOf,
    figures: new Map(data.summaries.names[names].map((name, position) => [name, values[position]])),
  })),
  (summary) => summary.component);

const figureText = (value) => (typeof value === "number" ? shown(value) : value == null || value === "NaN" ? "–" : value);

function summaryTable(component) {
  const all = summaries.get(component);
  if (!all) return null;
  const passed = partition(all, ({ moment, asOf }) => moment <= view.moment && Number(asOf) <= view.time);
  const columns = [...new Set([all[passed - 1], all.at(-1)])].filter(Boolean);
  const names = new Set(columns.toReversed().flatMap(({ figures }) => [...figures.keys()]));
  return html("table", { class: "summary" },
    html("tr", {}, html("th", {}, "Summary"), columns.map(({ asOf }) => html("th", { title: `The run up to time ${asOf}` }, `to ${shortTime(asOf)}`))),
    [...names].slice(0, 100).map((name) => html("tr", {}, html("td", {}, cut(name, 200)), columns.map(({ figures }) => html("td", {}, figureText(figures.get(name)))))));
}
