// The effects of a two-level design, and plots of the measure against one factor or two.

const someAliases = (aliases, most) => aliases.slice(0, most).map((alias) => ` = ${alias}`).join("") + (aliases.length > most ? " = …" : "");

function effectsSection({ name, effects: { rows, count, margin, method } }) {
  const row = ({ term, aliases, mean, half, active }) => ({
    mean, half, idle: !active,
    name: term + someAliases(aliases, 1),
    tip: `${plusMinus(mean, half)}\n${term}${someAliases(aliases, 30)}`,
  });
  const margins = margin == null ? [] : [-margin, margin];
  const lines = (x, top, bottom) => [0, ...margins].map((value) => path(value ? "margin" : "zero", `M${x(value)} ${top}V${bottom}`));
  const note = [
    "The mean at a term's high level less that at its low one; those in colour stand out from the noise.", method,
    rows.length < count && `These are the ${rows.length} largest of ${count.toLocaleString("en")}.`,
    rows.some(({ aliases }) => aliases.length) && "Terms joined by = are aliases, which this design cannot tell apart.",
  ];
  return section("effects", "Effects", note.filter(Boolean).join(" "), intervalChart(`Effects on ${name}`, rows.map(row), [0, ...margins], lines));
}

/** The labels under a plot, as [pixel, text]: its own levels if they have room, and otherwise round numbers or some levels. */
function levelLabels({ labels, numbers }, x, pixels, width) {
  const gap = Math.min(...pixels.slice(1).map((pixel, position) => pixel - pixels[position]));
  if (numbers && widest(labels) + 6 > gap) return levelTicks(x).map((tick) => [x(tick), shown(tick)]);
  const every = numbers ? 1 : Math.ceil(36 / Math.max(gap, 0.1));
  return labels.map((text, position) => [pixels[position], fitted(text, Math.min(gap * every - 4, width / 2))]).filter((_, position) => position % every === 0);
}

function panel(plot, y, { left, width, top, bottom }) {
  const { factor, by, aliases, labels, numbers, lines } = plot;
  const positions = numbers ?? [...labels.keys()];
  const x = scale(positions, left, left + width, numbers ? 0.1 : 0.5 / (labels.length - 1));
  const pixels = positions.map(x);
  const indent = Math.min(textWidth(`${by} `), width * 0.4);
  const share = Math.min((width - indent) / lines.length, widest(lines.map((line) => line.label ?? "")) + 24);
  const line = ({ label: level, means, halves }, rank) => {
    const point = (mean, position) => withTip(svg("circle", { class: "dot", cx: pixels[position], cy: y(mean), r: means.length > 12 ? 2 : 3.2 }),
      `${factor} = ${labels[position]}${by == null ? "" : `, ${by} = ${level}`}\n${plusMinus(mean, halves[position])}`);
    const whisker = (half, position) => (half == null ? "" : `M${pixels[position]} ${ends({ mean: means[position], half }).map(y).join("V")}`);
    const key = left + indent + share * rank;
    return svg("g", { class: "line", style: `color: var(--c${rank})` },
      path("whisker", halves.map(whisker).join("")),
      path("curve", `M${means.map((mean, position) => `${pixels[position]} ${y(mean)}`).join("L")}`),
      means.map(point),
      by != null && [svg("circle", { class: "dot", cx: key + 8, cy: top - 12, r: 3.2 }), label(key + 14, top - 8, "key", fitted(level, share - 15))]);
  };
  const title = by == null ? factor : `${factor}*${by}${someAliases(aliases, 2)}`;
  return svg("g", { class: "panel" },
    path("grid", y.ticks(36).map((tick) => `M${left} ${y(tick)}h${width}`).join("")),
    withTip(label(left, by == null ? top - 8 : top - 25, "strong", fitted(title, width, "600 12px")), by == null ? factor : `${factor}*${by}${someAliases(aliases, 30)}`),
    by != null && label(left, top - 8, "soft", fitted(by, width * 0.4)),
    levelLabels(plot, x, pixels, width).map(([pixel, text]) => label(pixel, bottom + 14, "soft middle", text)),
    by != null && label(left + width / 2, bottom + 28, "soft middle", fitted(factor, width)),
    lines.map(line));
}

/** Plots side by side on one scale, so that their slopes compare. */
function panels(name, plots, narrowest) {
  const extent = plots.flatMap(({ lines }) => lines.flatMap(({ means, halves }) => means.flatMap((mean, position) => ends({ mean, half: halves[position] }))));
  const [above, tall, below] = plots[0].by == null ? [26, plots.length > 3 ? 140 : 200, 26] : [44, 160, 38];
  const left = PAD + widest(scale(extent, tall, 0).ticks(36).map(shown)) + 8;
  const room = chartWidth() - left;
  const rows = Math.ceil(plots.length / Math.max(1, Math.floor(room / narrowest)));
  const columns = Math.ceil(plots.length / rows);
  const pitch = Math.min(room / columns, 640);
  const parts = plots.flatMap((plot, position) => {
    const top = Math.floor(position / columns) * (above + tall + below) + above;
    const y = scale(extent, top + tall, top);
    const axis = position % columns ? [] : y.ticks(36).map((tick) => label(left - 8, y(tick) + 4, "soft end", shown(tick)));
    return [...axis, panel(plot, y, { left: left + (position % columns) * pitch, width: pitch - PAD, top, bottom: top + tall })];
  });
  return chart(name, Math.ceil(plots.length / columns) * (above + tall + below), parts);
}

function profileSections({ name, surface, profiles: { fitted: fromModel, main, pairs, all_pairs: allPairs } }) {
  const means = fromModel ? `The fitted model${surface?.caution ? ", which lacks terms" : ""}, with the other factors at their middle` : "The mean of the designs at each level";
  const intervals = data.common && !fromModel ? "95% intervals for its distance from the mean of all designs" : "95% intervals";
  const source = main[0].lines[0].halves[0] == null ? `${means}.` : `${means}, with ${intervals}.`;
  const few = pairs.length < allPairs ? ` These are the ${pairs.length} strongest of ${allPairs}.` : "";
  return [
    section("main-effects", "Main effects", source, panels(`${name} by each factor`, main, 170)),
    pairs.length > 0 && section("interactions", "Interactions", `Where lines are not parallel, one factor's effect depends on the other.${few}`,
      panels(`${name} by pairs of factors`, pairs, 300)),
  ];
}
