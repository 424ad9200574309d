// What this morning took as made, dropped, added, reset or doubted. It lies open until the planner has replanned.
/** @import { Board } from "./board.js" */
import { dialog } from "./dialog.js";
import { fill, h, table } from "./dom.js";
import { say } from "./text.js";

/** @param {Board} board */
export function reconciliation(board) {
  const element = h("details.reconciliation");
  let drawn;
  let wasStale = false;

  async function showCounts(event) {
    event.preventDefault(); // which would fold the table
    const { value } = await board.ask("counts");
    if (value) dialog(board, { title: say("panel.counts"), body: table(value), wide: true });
  }

  function draw() {
    const { findings } = board.plant;
    const tally = (kind) => {
      const alike = findings.filter((each) => each.kind === kind);
      return h(`span.found-${kind}`, {}, `${alike[0].label} ${alike.length}`);
    };
    /** @param {Finding} finding */
    const line = ({ kind, label, text }) => h("tr", {}, h(`th.found-${kind}`, {}, label), h("td", {}, text));
    const summary = h(
      "summary",
      {},
      h("b", {}, say("panel.reconciliation")),
      [...new Set(findings.map(({ kind }) => kind))].map(tally),
      !findings.length && h("span", {}, say("panel.nothing_found")),
      h("button.link", { onclick: showCounts }, say("panel.counts")),
    );
    fill(element, summary, h("div.findings", {}, h("table", {}, findings.map(line))));
    element.hidden = !findings.length && !board.status.reconciled;
  }

  board.on("plant status", () => {
    const { stale } = board.status;
    const found = JSON.stringify([board.words.language, board.plant.findings, board.status.reconciled]);
    if (found !== drawn) draw();
    if (found !== drawn || (wasStale && !stale)) element.open = stale;
    drawn = found;
    wasStale = stale;
  });
  return element;
}
