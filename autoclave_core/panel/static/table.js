// A table that sorts by any column and reports clicks on rows. Cells are set as text, never as markup.
const MOST_ROWS = 500;
const collator = new Intl.Collator(undefined, { numeric: true });

const add = (parent, tag, properties = {}) => parent.appendChild(Object.assign(document.createElement(tag), properties));

function sorted(rows, { column, direction }) {
  if (column < 0) return rows;
  return [...rows].sort(({ [column]: a }, { [column]: b }) => {
    if (a == null || b == null) return (a == null) - (b == null);
    return direction * (typeof a === "number" ? a - b : collator.compare(a, b));
  });
}

function render({ model, el }) {
  let sorting = { column: -1, direction: 1 };

  function draw() {
    const { columns = [], rows = [], key } = model.get("content");
    el.replaceChildren();
    if (!rows.length) return;
    const table = add(el, "table");
    const head = table.createTHead().insertRow();
    columns.forEach((name, column) => {
      const current = column === sorting.column;
      const ariaSort = current ? (sorting.direction > 0 ? "ascending" : "descending") : "none";
      add(add(head, "th", { ariaSort }), "button", { textContent: name, title: "Sort by this column" }).onclick = () => {
        sorting = { column, direction: current ? -sorting.direction : 1 };
        draw();
      };
    });
    const body = table.createTBody();
    for (const row of sorted(rows, sorting).slice(0, MOST_ROWS)) {
      const line = body.insertRow();
      for (const value of row) {
        add(line, "td", { textContent: value ?? "", className: String(value).length > 30 ? "ac-prose" : "" });
      }
      if (key != null) {
        line.className = "ac-pickable";
        line.onclick = () => model.send({ picked: row[key] });
      }
    }
    if (rows.length > MOST_ROWS) {
      add(el, "p", { textContent: `The first ${MOST_ROWS} of ${rows.length} rows. Sort to see others.` });
    }
  }

  el.classList.add("ac-table");
  model.on("change:content", draw);
  draw();
}

export default { render };
