// "Promise a date": when one more order could be finished. Nothing changes unless the planner then adds the order.
/** @import { Board } from "./board.js" */
import { dialog } from "./dialog.js";
import { field, fill, h, table } from "./dom.js";
import { count, suggesting } from "./forms.js";
import { moment, picked, picker, say } from "./text.js";

/** @param {Delay[]} delayed */
function delays(delayed) {
  /** @param {Delay} delay */
  const row = ({ order, due, was, finish, late }) => [
    order,
    due == null ? "" : moment(due),
    moment(was),
    h("span", { flags: { worse: late } }, finish == null ? say("panel.filter_unplanned") : moment(finish)),
  ];
  const headings = ["panel.delayed_order", "panel.column_due", "panel.finish_now", "panel.finish_then"];
  return h("div.delays", {}, table({ headings: headings.map((code) => say(code)), rows: delayed.map(row) }));
}

/** @param {Board} board */
export function promise(board) {
  const [part, parts] = suggesting(Object.keys(board.plant.parts), { required: true });
  const quantity = count(1);
  const priority = count(1);
  const inputs = [part, quantity, priority];
  const result = h("div.promised");
  let accept = null; // once there are dates

  function forget() {
    accept = null;
    fill(result);
    fill(opened.main, say("panel.find_dates"));
  }

  /** @param {PromisedDates} dates */
  function show({ summary, reliable, delayed }) {
    const name = h("input", { type: "text", required: true });
    const due = picker(reliable);
    const order = h("div.actions", {}, field(say("panel.column_order"), name), field(say("panel.column_due"), due));
    fill(result, h("p.cause", {}, summary), delayed.length > 0 && delays(delayed), reliable != null && order);
    if (reliable == null) return;
    accept = () => board.ask("accept_promise", [name.value, picked(due)]);
    fill(opened.main, say("panel.add_promised"));
  }

  async function submit() {
    if (accept) return accept();
    fill(result, h("p", {}, h("progress"), " ", say("panel.promising", { seconds: board.status.seconds })));
    for (const input of inputs) input.disabled = true;
    const { value, error } = await board.ask("promise", [part.value, Number(quantity.value), Number(priority.value)]);
    for (const input of inputs) input.disabled = false;
    forget();
    if (value) show(value);
    return { error, stay: true };
  }

  for (const input of inputs) input.oninput = forget;
  const fields = [
    field(say("panel.column_part"), part),
    field(say("panel.quantity"), quantity),
    field(say("panel.priority"), priority),
  ];
  const opened = dialog(board, {
    title: say("panel.promise"),
    body: [h("p", {}, say("panel.promise_hint")), h("div.actions", {}, fields), parts, result],
    action: say("panel.find_dates"),
    submit,
    wide: true,
  });
  opened.element.addEventListener("close", () => board.ask("cancel"));
}
