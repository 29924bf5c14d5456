// The heading, the choice of a measure, and the start of it all.

let drawnWidth;

function drawMeasure() {
  const measure = data.measures[byId("measure").selectedIndex];
  const notices = measure?.rows.length ? measure.notices : [measure ? "No replication has this measure." : "These results have no measures."];
  byId("notices").replaceChildren(...notices.map((notice) => html("p", {}, notice)));
  drawnWidth = chartWidth();
  const sections = measure?.rows.length
    ? [designsSection(measure), measure.effects && effectsSection(measure), measure.profiles && profileSections(measure), measure.surface && surfaceSection(measure)]
    : [];
  byId("sections").replaceChildren(...sections.flat().filter(Boolean));
}

/** The address keeps the measure and the theme, as in `#measure=wait&theme=dark`. */
function readAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  if (["light", "dark"].includes(address.get("theme"))) document.documentElement.dataset.theme = address.get("theme");
  byId("measure").selectedIndex = Math.max(0, data.measures.findIndex(({ name }) => name === address.get("measure")));
  drawMeasure();
}

function writeAddress() {
  const entries = Object.entries({ measure: data.measures[byId("measure").selectedIndex]?.name, theme: document.documentElement.dataset.theme });
  if (location.protocol !== "about:") history.replaceState(null, "", `#${new URLSearchParams(entries.filter(([, value]) => value != null))}`);
}

byId("title").textContent = document.title;
byId("summary").textContent = [
  counted(data.designs.length, "design"),
  counted(Math.max(0, ...data.measures.map(({ rows }) => rows.reduce((runs, { count }) => runs + count, 0))), "run"),
  data.common ? "common random numbers" : "independent random numbers",
  `seed ${data.seed}`,
].join(" · ");
byId("measure").append(...data.measures.map(({ name }) => html("option", {}, cut(name, 80))));
byId("measure-choice").hidden = data.measures.length === 0;
byId("measure").addEventListener("change", () => {
  drawMeasure();
  writeAddress();
});
byId("theme").addEventListener("click", () => {
  switchTheme();
  writeAddress();
});
addEventListener("hashchange", readAddress);
addEventListener("resize", () => chartWidth() !== drawnWidth && drawMeasure());
readAddress();
