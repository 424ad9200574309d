// The grid of orders. Only the rows in sight are in the page, so thousands scroll as fast as ten.
/** @import { Board } from "./board.js" */
import { button, fill, h } from "./dom.js";
import { dragOrder } from "./drag.js";
import { number, say, stamp } from "./text.js";

const ROW_PX = 23;
const COLUMNS = ["order", "part", "tool", "priority", "due", "load", "late"];
const FILTERS = {
  all: () => true,
  late: (row) => row.late,
  unplanned: (row) => row.unplanned,
  changed: (row) => row.changed,
};
const collator = new Intl.Collator("en", { numeric: true });

/** @param {Board} board */
export function orderGrid(board) {
  const search = h("input.grow", { type: "search", oninput: () => arrange(true) });
  const filters = h("div.segments");
  const head = h("div.line.head", { role: "row" });
  const body = h("div.lines");
  const scroller = h("div.scroller", { role: "table", onscroll: drawRows }, head, body);
  let rows = [];
  let listed = [];
  let filter = "all";
  let sorting = { column: null, direction: 1 };

  /** @param {Order} order */
  function rowOf(order) {
    const cures = board.cures.get(order.name) ?? [];
    const names = (key) => [...new Set(cures.map((cure) => cure[key]))].join(" ") || null;
    // An order that came in after the plan was made is not in it.
    const outcome = board.plan ? (board.plan.orders[order.name] ?? { unplanned: true }) : {};
    return { ...order, ...outcome, order: order.name, tool: names("tool"), load: names("load") };
  }

  function compare(first, second) {
    const a = first[sorting.column];
    const b = second[sorting.column];
    if (a == null || b == null) return Number(a == null) - Number(b == null);
    return sorting.direction * (typeof a === "number" ? a - b : collator.compare(a, b));
  }

  function arrange(fromTop) {
    const wanted = search.value.trim().toLowerCase();
    const tools = (row) => row.tool ?? board.plant.parts[row.part].join(" ");
    const found = rows.filter(
      (row) => !wanted || `${row.order}\n${row.part}\n${tools(row)}`.toLowerCase().includes(wanted),
    );
    listed = found.filter(FILTERS[filter]);
    if (sorting.column) listed.sort(compare);
    const filterButton = ([name, test]) => {
      const choose = () => {
        filter = name;
        arrange(true);
      };
      const text = [say(`panel.filter_${name}`), h("small", {}, number(found.filter(test).length))];
      return button(text, choose, { ariaPressed: String(name === filter), data: { filter: name } });
    };
    fill(filters, Object.entries(FILTERS).map(filterButton));
    fill(head, COLUMNS.map(heading));
    body.style.height = `${listed.length * ROW_PX}px`;
    if (fromTop) scroller.scrollTop = 0;
    drawRows();
  }

  function heading(column) {
    const current = column === sorting.column;
    const sort = () => {
      sorting = { column, direction: current ? -sorting.direction : 1 };
      arrange(true);
    };
    const ariaSort = current ? (sorting.direction > 0 ? "ascending" : "descending") : "none";
    return h("span", { role: "columnheader", ariaSort }, button(say(`panel.column_${column}`), sort));
  }

  function line(row, index) {
    const texts = {
      ...row,
      due: stamp(row.due).slice(5),
      load: row.unplanned ? say("panel.filter_unplanned") : row.load,
      late: row.late && number(Math.max(row.late, 0.1), 1),
    };
    const flags = { chosen: row.order === board.chosen.order, unplanned: row.unplanned };
    const cell = (column) =>
      h(
        `span.of-${column}`,
        { role: "cell", title: (column === "due" ? stamp(row.due) : texts[column]) ?? "" },
        texts[column],
      );
    const onpointerdown = (down) => dragOrder(board, down, row.order);
    const style = { top: `${index * ROW_PX}px` };
    return h("div.line", { role: "row", style, flags, data: { order: row.order }, onpointerdown }, COLUMNS.map(cell));
  }

  function drawRows() {
    const first = Math.max(0, Math.floor(scroller.scrollTop / ROW_PX) - 3);
    const inSight = listed.slice(first, first + Math.ceil(window.innerHeight / ROW_PX));
    fill(
      body,
      inSight.map((row, index) => line(row, first + index)),
      !listed.length && h("p.empty", {}, say("panel.no_orders")),
    );
  }

  search.onkeydown = (event) => {
    if (event.key === "Enter" && !event.isComposing && listed.length) board.chooseOrder(listed[0].order);
  };
  board.on("plant plan loads", () => {
    search.placeholder = search.ariaLabel = say("panel.search");
    rows = board.plant.orders.map(rowOf);
    arrange(false);
  });
  board.on("chosen", drawRows);
  return h("section.pane.orders", {}, h("header", {}, search, filters), scroller);
}
