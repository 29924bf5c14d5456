// The buttons that save the run's figures.

const MOST_SAVED_LANES = 200;

/** Saves charts one below the other, under the time axis. */
function saveCharts(name, charts) {
  let height = 0;
  const parts = [byId("axis"), ...charts].map((chart) => {
    const part = svg("g", { transform: `translate(0 ${height})` }, [...chart.children].map(styledCopy));
    height += Number(chart.getAttribute("height"));
    return part;
  });
  saveFigure(name, frame.width, height, parts);
}

function installSaving() {
  byId("save-structure").addEventListener("click", () => {
    const picture = fill(styledCopy(diagram.element.firstChild), { transform: "translate(8 8)" }, []);
    saveFigure("structure", diagram.size.width + 16, diagram.size.height + 16, picture);
  });
  byId("save-timeline").addEventListener("click", () => {
    const offset = lanes.shown.length > MOST_SAVED_LANES ? byId("lanes-scroll").scrollTop : 0;
    const all = document.body.appendChild(paintLanes(svg("svg"), offset, Math.min(lanes.shown.length, MOST_SAVED_LANES) * LANE));
    drawKey();
    saveCharts("states", [all, byId("key")]);
    all.remove();
  });
  byId("save-signals").addEventListener("click", () => saveCharts("signals", byId("plots").children));
}
