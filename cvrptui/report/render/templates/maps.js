// Opens the map of a run in a dialog. run_maps.py makes the data.
const maps = JSON.parse(document.querySelector("#map-data").textContent);
const dialog = document.querySelector("dialog");
const [drawing, chooser] = [dialog.querySelector("svg"), dialog.querySelector("select")];
const runsByKey = new Map(
  maps.instances.flatMap((instance) => instance.runs.map((run) => [run.key, [instance, run]])),
);

function addShape(name, attributes) {
  const shape = document.createElementNS(drawing.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) shape.setAttribute(key, value);
  drawing.append(shape);
}

function drawRun(key) {
  const [{ points, radius, height }, run] = runsByKey.get(key);
  const addLine = (nodes, stroke, opacity) =>
    addShape("path", { d: `M${nodes.map((node) => points[node]).join(" ")}`, stroke, opacity, "stroke-width": radius / 2 });
  const addDots = (nodes, stroke) =>
    addShape("path", { d: nodes.map((node) => `M${points[node]}h0`).join(""), stroke, "stroke-width": 2 * radius });
  drawing.replaceChildren();
  drawing.setAttribute("viewBox", `0 0 ${maps.width} ${height}`);
  drawing.setAttribute("aria-label", run.title);
  addDots([...points.keys()], "#999");
  run.paths.forEach((path, number) => {
    const stops = path.filter((node) => node !== 0);
    addLine(path, maps.colours[number], 0.3); // so that the legs to and from the depot stay faint
    addLine(stops, maps.colours[number], 1);
    addDots(stops, maps.colours[number]);
  });
  addShape("rect", { x: points[0][0] - 6, y: points[0][1] - 6, width: 12, height: 12, fill: "black", stroke: "white" });
}

function openMap(key) {
  const [instance] = runsByKey.get(key);
  dialog.querySelector("h3").textContent = instance.name;
  dialog.querySelector(".note").textContent = instance.note;
  const runs = [...instance.runs].sort((a, b) => collator.compare(a.title, b.title));
  chooser.replaceChildren(...runs.map((run) => new Option(run.title, run.key)));
  chooser.value = key;
  drawRun(key);
  dialog.showModal();
}

chooser.addEventListener("change", () => drawRun(chooser.value));
document.addEventListener("click", ({ target }) => {
  const link = target.closest("[data-run]");
  if (link) openMap(link.dataset.run);
  else if (target === dialog || target.closest("dialog button")) dialog.close();
});
