const collator = new Intl.Collator(undefined, { numeric: true });

function sortBy(header) {
  const ascending = header.getAttribute("aria-sort") !== "ascending";
  for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  const body = header.closest("table").tBodies[0];
  const numeric = header.classList.contains("n");
  const isEmpty = (cell) => !(numeric ? cell.dataset.value : cell.textContent);
  const rows = [...body.rows].sort((first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[header.cellIndex]);
    // Cells without a value go last in either direction.
    if (isEmpty(a) || isEmpty(b)) return isEmpty(a) - isEmpty(b);
    const order = numeric
      ? a.dataset.value - b.dataset.value
      : collator.compare(a.textContent, b.textContent);
    return ascending ? order : -order;
  });
  body.replaceChildren(...rows);
}

for (const header of document.querySelectorAll("th")) {
  header.addEventListener("click", () => sortBy(header));
}

// Paper cannot be unfolded.
addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll("details:not([open])")];
  folded.forEach((table) => (table.open = true));
  addEventListener("afterprint", () => folded.forEach((table) => (table.open = false)), { once: true });
});
