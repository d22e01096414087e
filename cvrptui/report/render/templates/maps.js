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
  const [{ points, depots, radius, height, streets, legs }, run] = runsByKey.get(key);
  const outline = (from, to) => legs[`${from},${to}`] ?? `M${points[from]} ${points[to]}`;
  const addLine = (nodes, stroke, opacity) => {
    const d = nodes.slice(1).map((node, leg) => outline(nodes[leg], node)).join("");
    addShape("path", { d, stroke, opacity, "stroke-width": radius / 2 });
  };
  const addDots = (nodes, stroke) =>
    addShape("path", { d: nodes.map((node) => `M${points[node]}h0`).join(""), stroke, "stroke-width": 2 * radius });
  drawing.replaceChildren();
  drawing.setAttribute("viewBox", `0 0 ${maps.width} ${height}`);
  drawing.setAttribute("aria-label", run.title);
  if (streets) addShape("path", { d: streets, stroke: maps.streetColour, class: "streets" });
  addDots([...points.keys()], "#999");
  run.paths.forEach((path, number) => {
    const trips = [];
    for (const node of path) node < depots ? trips.push([]) : trips.at(-1).push(node);
    addLine(path, maps.colours[number], 0.3); // so that the legs to and from a depot stay faint
    for (const trip of trips.filter((stops) => stops.length)) addLine(trip, maps.colours[number], 1);
    addDots(trips.flat(), maps.colours[number]);
  });
  const visited = new Set(run.paths.flat());
  const leftOut = points.filter((_, node) => node >= depots && !visited.has(node));
  const arm = 1.5 * radius;
  const cross = ([x, y]) => `M${x - arm},${y - arm}L${x + arm},${y + arm}M${x + arm},${y - arm}L${x - arm},${y + arm}`;
  if (leftOut.length) addShape("path", { d: leftOut.map(cross).join(""), stroke: "#d00000", "stroke-width": radius / 2 });
  for (const [x, y] of points.slice(0, depots))
    addShape("rect", { x: x - 6, y: y - 6, width: 12, height: 12, fill: "black", stroke: "white" });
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
