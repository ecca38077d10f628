"use strict";
// Sorts and filters the table of firms. It reads labels as text, and writes no markup.
for (const box of document.querySelectorAll(".firms")) {
  const body = box.querySelector("tbody");
  const headings = [...box.querySelectorAll("th")];
  const input = box.querySelector("input");
  const rows = [...body.rows];
  const texts = rows.map((row) => [...row.querySelectorAll("span")].map((span) => span.textContent.toLowerCase()));
  const collator = new Intl.Collator(undefined, { numeric: true });

  // A pattern must fit a whole label or description. Any other text may stand anywhere in one.
  function fits(text, wanted) {
    const pieces = wanted.split("*");
    if (pieces.length === 1) return text.includes(wanted);
    const last = pieces.pop();
    if (!text.startsWith(pieces[0])) return false;
    let end = 0;
    for (const piece of pieces) {
      const start = text.indexOf(piece, end);
      if (start < 0) return false;
      end = start + piece.length;
    }
    return text.slice(end).endsWith(last);
  }

  function filter() {
    const wanted = input.value.trim().toLowerCase();
    rows.forEach((row, at) => (row.hidden = !texts[at].some((text) => fits(text, wanted))));
    const shown = rows.filter((row) => !row.hidden).length;
    box.querySelector("output").textContent = `${shown} of ${rows.length}. Click a heading to sort.`;
  }

  function sort(heading, column) {
    const isNumber = heading.classList.contains("number");
    const before = heading.getAttribute("aria-sort");
    const descends = before ? before === "ascending" : isNumber;
    const key = (cell) => (isNumber ? Number(cell.dataset.number) : cell.firstChild.textContent);
    const compare = isNumber ? (one, other) => one - other : collator.compare;
    const keyed = rows.map((row) => ({ row, key: key(row.cells[column]) }));
    keyed.sort((one, other) => (descends ? -1 : 1) * compare(one.key, other.key));
    body.replaceChildren(...keyed.map(({ row }) => row));
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", descends ? "descending" : "ascending");
  }

  headings.forEach((heading, column) => heading.addEventListener("click", () => sort(heading, column)));
  input.addEventListener("input", filter);
  input.closest("p").hidden = false;
  filter();
}
