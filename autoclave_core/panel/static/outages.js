// Breakdowns and absences: add one, or end or remove one of those that are not over.
/** @import { Board } from "./board.js" */
import { dialog } from "./dialog.js";
import { button, field, fill, h, select } from "./dom.js";
import { autoclaves, count, period } from "./forms.js";
import { DAY, picked, say, stamp } from "./text.js";

/**
 * `fields` are pairs of a label and a control.
 * @param {Board} board
 * @param {"downtime" | "absences"} table
 */
function outageDialog(board, table, title, fields, submit) {
  async function end(row, time) {
    if (opened.element.ariaBusy === "true") return;
    const { error } = await opened.attempt(board.ask("end_outage", [table, row, time]));
    if (!error) opened.close();
  }

  /** @param {Outage} outage */
  const line = ({ row, start, end: until, text }) =>
    h(
      "div.outage",
      {},
      h("span", {}, text),
      start <= board.now && board.now < until && button(say("panel.end_now"), () => end(row, stamp(board.now))),
      button(say("panel.remove"), () => end(row, null)),
    );
  const known = board.plant[table];
  const body = [
    fields.map(([label, control]) => field(label, control)),
    known.length > 0 && [h("hr"), h("h4", {}, say("panel.outages")), h("div.outages", {}, known.map(line))],
  ];
  const opened = dialog(board, { title, action: say("panel.add"), submit, body });
}

/** @param {Board} board */
export function breakdown(board) {
  const kind = select([
    ["autoclave", say("panel.autoclave")],
    ["tool", say("panel.column_tool")],
  ]);
  const name = select(autoclaves(board));
  kind.onchange = () => fill(name, [...select(kind.value === "tool" ? board.plant.tools : autoclaves(board)).children]);
  const times = period(board.now, board.now + DAY);
  const fields = [[say("panel.what_is_down"), kind], [say("panel.name"), name], ...times];
  const submit = () => board.ask("add_breakdown", [name.value, ...times.map(([, each]) => picked(each)), kind.value]);
  outageDialog(board, "downtime", say("panel.breakdown"), fields, submit);
}

/** @param {Board} board */
export function absence(board) {
  const crew = select(board.plant.crews.map(({ name, label }) => [name, label]));
  const times = period(board.now, board.now + DAY);
  const people = count(1);
  const fields = [[say("panel.crew"), crew], ...times, [say("panel.people"), people]];
  const submit = () =>
    board.ask("add_absence", [crew.value, ...times.map(([, each]) => picked(each)), Number(people.value)]);
  outageDialog(board, "absences", say("panel.absence"), fields, submit);
}
