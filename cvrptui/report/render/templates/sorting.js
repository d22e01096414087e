// A click on a heading sorts its table: first upwards, then downwards, then back to the original order.
const collator = new Intl.Collator("en", { numeric: true });

// A cell's number, without its marks, or its text. Null if it has no value.
function sortValue(cell) {
  if (cell.dataset.value) return Number(cell.dataset.value);
  const text = cell.textContent.trim();
  if (!cell.classList.contains("number")) return text === "" || text === "–" ? null : text;
  const number = text.match(/^[[<≤]?(-?\d+(\.\d+)?(e[+-]?\d+)?)/);
  return number && Number(number[1]);
}

// Cells without a value come last in both directions.
function compare(a, b, sign) {
  if (a === null || b === null) return (a === null) - (b === null);
  return sign * (typeof a === "number" ? a - b : collator.compare(a, b));
}

for (const table of document.querySelectorAll("table")) {
  const body = table.tBodies[0];
  if (!body || body.rows.length < 2) continue;
  const rows = [...body.rows];
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => {
      const order = { none: "ascending", ascending: "descending" }[heading.getAttribute("aria-sort") ?? "none"];
      for (const other of headings) other.removeAttribute("aria-sort");
      const entries = rows.map((row) => [sortValue(row.cells[column]), row]);
      if (order) {
        heading.setAttribute("aria-sort", order);
        entries.sort(([a], [b]) => compare(a, b, order === "ascending" ? 1 : -1));
      }
      table.classList.toggle("sorted", Boolean(order));
      body.replaceChildren();
      for (const [, row] of entries) body.append(row);
    });
  });
}
