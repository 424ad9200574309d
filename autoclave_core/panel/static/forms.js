// The small dialogs: a few fields each, and one request to Python.
/** @import { Board } from "./board.js" */
import { dialog } from "./dialog.js";
import { button, field, h, select } from "./dom.js";
import { DAY, moment, picked, picker, say } from "./text.js";

const input = (type, value, more = {}) => h("input", { type, value: value ?? "", ...more });
export const count = (value) => input("number", value, { min: 1, step: 1, required: true });
/** @param {Board} board */
export const autoclaves = (board) => board.plant.autoclaves.map(({ name }) => name);
const enteredIn = (control) =>
  control.type === "datetime-local"
    ? picked(control)
    : control.type === "number"
      ? Number(control.value)
      : control.value;

/**
 * `fields` are pairs of a label and a control. The request gets `first`, then the controls' values.
 * @param {Board} board
 */
function form(board, title, action, request, first, fields) {
  const submit = () => board.ask(request, [...first, ...fields.map(([, control]) => enteredIn(control))]);
  return dialog(board, { title, action, submit, body: fields.map(([label, control]) => field(label, control)) });
}

/** A text box that suggests names. Its list has to be put in the page. */
export function suggesting(names, more) {
  const list = h(
    "datalist",
    { id: `ac-${Math.random()}` },
    names.map((value) => h("option", { value })),
  );
  const box = input("text", "", more);
  box.setAttribute("list", list.id);
  return [box, list];
}

export const period = (start, end) => [
  [say("panel.from"), picker(start, { required: true })],
  [say("panel.until"), picker(end, { required: true })],
];

/** @param {Board} board */
export function rushOrder(board) {
  const [part, parts] = suggesting(Object.keys(board.plant.parts), { required: true });
  form(
    board,
    say("panel.rush_order"),
    say("panel.add"),
    "add_order",
    [],
    [
      [say("panel.column_order"), input("text", "", { required: true })],
      [say("panel.column_part"), part],
      [say("panel.column_due"), picker(board.clock.today + 2 * DAY)],
      [say("panel.priority"), count(1)],
      [say("panel.quantity"), count(1)],
    ],
  ).element.append(parts);
}

/**
 * @param {Board} board
 * @param {Order} order
 */
export function changeOrder(board, order) {
  form(
    board,
    order.name,
    say("panel.apply"),
    "change_order",
    [order.name],
    [
      [say("panel.priority"), count(order.priority)],
      [say("panel.column_due"), picker(order.due)],
    ],
  );
}

/**
 * @param {Board} board
 * @param {Load} load
 */
export function moveLoad(board, load) {
  form(
    board,
    say("panel.move_title", { name: load.name }),
    say("panel.apply"),
    "move_load",
    [load.name],
    [
      [say("panel.start"), picker(load.start, { required: true })],
      [say("panel.autoclave"), select(autoclaves(board), load.autoclave)],
    ],
  );
}

/** @param {Board} board */
export async function moveOrder(board, { name }) {
  const { value: takers = [] } = await board.ask("takers", [name]);
  const title = say("panel.move_title", { name });
  if (!takers.length) return dialog(board, { title, body: h("p", {}, say("panel.no_takers")) });
  /** @param {Load} load */
  const option = ({ name, autoclave, start }) => [name, `${name} · ${autoclave} · ${moment(start)}`];
  const loads = select(takers.map((load) => option(board.loads.get(load))));
  const submit = () => placeCure(board, "move_order", [name, loads.value], board.loads.get(loads.value).program);
  dialog(board, { title, action: say("panel.apply"), submit, body: field(say("panel.column_load"), loads) });
}

/**
 * Send an edit whose arguments begin with an order. Where that has several cures of the program, ask which is meant.
 * @param {Board} board
 */
export async function placeCure(board, action, args, program = null) {
  const [order] = args;
  const { value: left = [] } = await board.ask("cures", [order]);
  const cures = left.filter((cure) => !program || cure.program === program);
  if (cures.length < 2) return board.ask(action, args);
  const steps = select(cures.map((cure) => [cure.step, say("panel.cure_step", cure)]));
  dialog(board, {
    title: say("panel.move_title", { name: order }),
    body: field(say("panel.which_cure"), steps),
    action: say("panel.apply"),
    submit: () => board.ask(action, [...args, Number(steps.value)]),
  });
  return {};
}

/** @param {Board} board */
export function settings(board) {
  const { plant, status } = board;
  /** @type {(name: keyof Settings, unit: string, more: object) => { name: string, control: any, unit?: string }} */
  const amount = (name, unit, more) => ({
    name,
    control: input("number", plant.settings[name], { min: 0, step: "any", ...more }),
    unit,
  });
  const rows = [
    { name: "horizon_start", control: picker(plant.start, { required: true }) },
    { name: "horizon_end", control: picker(plant.end, { required: true }) },
    amount("changeover_h", say("panel.unit_hours"), { required: true }),
    amount("transfer_h", say("panel.unit_hours"), { required: true }),
    amount("max_area_share", "%", { required: true, max: 100 }),
    amount("max_parts_per_layer", null, { min: 1, step: 1, placeholder: say("panel.no_limit") }),
    amount("change_cost", null, { placeholder: say("panel.default"), title: say("panel.change_cost_hint") }),
    amount("max_wait_days", say("panel.unit_days"), {
      placeholder: say("panel.default"),
      title: say("panel.wait_hint"),
    }),
    amount("overrun", "%", { required: true, title: say("panel.overrun_hint") }),
  ];
  const before = rows.map(({ control }) => control.value);
  const method = select(
    ["optimise", "paper"].map((name) => [name, say(`panel.method_${name}`)]),
    status.method,
  );
  const seconds = input("number", status.seconds, { min: 0.1, step: "any", required: true });
  const typed = ({ name, control, unit = null }) => [
    name,
    unit === "%" ? `${control.value}%` : picked(control) || null,
  ];
  const submit = async () => {
    const changed = rows.filter(({ control }, index) => control.value !== before[index]).map(typed);
    const answer = await board.ask("change_settings", [Object.fromEntries(changed)]);
    return answer.error ? answer : board.ask("choose_method", [method.value, Number(seconds.value)]);
  };
  const body = [
    rows.map(({ name, control, unit }) => field(say(`panel.setting_${name}`), control, unit)),
    h("hr"),
    field(say("panel.method"), method),
    field(say("panel.search_time"), seconds, say("panel.unit_seconds")),
  ];
  dialog(board, { title: say("panel.settings"), action: say("panel.apply"), submit, body });
}

/** @param {Board} board */
export function freeze(board) {
  const until = picker(board.status.freeze ?? board.clock.today + DAY, { required: true });
  const clear = async () => (await opened.attempt(board.ask("freeze", [null]))).error || opened.close();
  const opened = dialog(board, {
    title: say("panel.freeze"),
    body: [h("p", {}, say("panel.freeze_hint")), field(say("panel.until"), until)],
    action: say("panel.apply"),
    submit: () => board.ask("freeze", [picked(until)]),
    more: board.status.freeze != null && button(say("panel.unfreeze"), clear),
  });
}

/** @param {Board} board */
export async function save(board) {
  const { value } = await board.ask("suggested_name");
  const name = input("text", value, { required: true });
  const body = [h("p", {}, say("panel.save_hint")), field(say("panel.folder_name"), name)];
  dialog(board, {
    title: say("panel.save"),
    action: say("panel.save"),
    body,
    submit: () => board.ask("save", [name.value]),
  });
}
