// The rows of "What ran". Each has its `element`, and gives its `actuals()`. `known` are those that it starts with.
/** @import { Board } from "./board.js" */
import { button, field, fill, h, select } from "./dom.js";
import { autoclaves } from "./forms.js";
import { minuteOf, moment, picker, say } from "./text.js";

const OUTCOMES = ["planned", "moved", "partly", "aborted", "not_run"];
const SPOILT = ["left_out", "scrapped"];

const minuteOrNull = (input) => (input.value ? minuteOf(input) : null);

/** @param {Actual[]} known */
const first = (known, name) => known.find((actual) => actual[name] != null)?.[name];

/** @param {Actual[]} known */
function outcomeOf(known) {
  const whole = known.find(({ outcome }) => outcome === "not_run" || outcome === "aborted");
  if (whole) return whole.outcome;
  if (first(known, "order")) return "partly";
  return (first(known, "start") ?? first(known, "end")) == null ? "planned" : "moved";
}

/**
 * Orders that are chosen one by one, each with a button that takes it off again.
 * @param {Board} board
 */
function orderChooser(board, names, barred, onchange) {
  const chosen = new Set(names);
  const element = h("span.actions.chooser");
  function change(how) {
    how();
    draw();
    onchange();
  }
  function draw() {
    const others = board.plant.orders.filter(({ name }) => !chosen.has(name) && !barred.includes(name));
    const options = [["", say("panel.add_part")], ...others.map(({ name, part }) => [name, `${name} · ${part}`])];
    const list = select(options, "", { ariaLabel: say("panel.add_part") });
    list.onchange = () => change(() => chosen.add(list.value));
    const chip = (name) => button(`${name} ×`, () => change(() => chosen.delete(name)), { title: say("panel.remove") });
    fill(element, [...chosen].map(chip), list);
  }
  draw();
  return { element, chosen };
}

/**
 * A load of the plan. One that is `early` was not due yet, so it cannot have run as planned.
 * @param {Board} board
 * @param {Load} load
 * @param {Actual[]} known
 */
export function plannedRun(board, load, known, onchange, early = false) {
  const orders = load.tools.flatMap((tool) => tool.cures).map(({ order }) => order);
  let outcome = outcomeOf(known);
  if (early && outcome === "planned") outcome = "moved";
  const start = picker(first(known, "start") ?? (early ? null : load.start), { onchange, required: true });
  const end = picker(first(known, "end"), { onchange, title: say("panel.ended_hint") });
  const fates = new Map(
    known.filter((each) => SPOILT.includes(each.outcome)).map((each) => [each.order, each.outcome]),
  );
  const strangers = known.map(({ order }) => order).filter((order) => order && !orders.includes(order));
  let added = null; // its list is long, so it is made only when it is needed
  const extra = h("div.extra");

  const fatesOffered = () => (outcome === "partly" ? ["cured", ...SPOILT] : ["waits", "scrapped"]);
  const fateOf = (order) => (fatesOffered().includes(fates.get(order)) ? fates.get(order) : null);

  function fateList(order) {
    const list = select(
      fatesOffered().map((fate) => [fate, say(`panel.fate_${fate}`)]),
      fateOf(order),
    );
    list.onchange = () => {
      fates.set(order, list.value);
      onchange();
    };
    return field(order, list);
  }

  function drawExtra() {
    if (outcome === "partly") added ??= orderChooser(board, strangers, orders, onchange);
    end.required = outcome === "aborted";
    const hasTimes = outcome !== "planned" && outcome !== "not_run";
    const hasFates = outcome === "partly" || outcome === "aborted" || (outcome === "not_run" && !early);
    return fill(
      extra,
      hasTimes && h("div.times", {}, field(say("panel.started"), start), field(say("panel.ended"), end)),
      hasFates && orders.map(fateList),
      outcome === "partly" && added.element,
    );
  }

  function choice(name) {
    const choose = () => {
      outcome = name;
      drawExtra();
      onchange();
    };
    const disabled = early && name === "planned";
    const radio = h("input", { type: "radio", name: load.name, checked: name === outcome, disabled, onchange: choose });
    return h("label", {}, radio, say(`panel.outcome_${name}`));
  }

  function actuals() {
    const whole = { load: load.name, outcome: outcome === "not_run" || outcome === "aborted" ? outcome : "ran" };
    if (outcome === "planned") return [whole];
    if (early && outcome === "not_run") return []; // it was added by mistake, and stays in the plan
    if (outcome !== "not_run") {
      if (minuteOrNull(start) !== load.start) whole.start = minuteOrNull(start);
      whole.end = minuteOrNull(end);
    }
    if (outcome === "moved") return [whole];
    const spoilt = orders.filter((order) => SPOILT.includes(fateOf(order)));
    const joined = outcome === "partly" ? [...added.chosen] : [];
    return [
      whole,
      ...spoilt.map((order) => ({ load: load.name, outcome: fateOf(order), order })),
      ...joined.map((order) => ({ load: load.name, outcome: "ran", order })),
    ];
  }

  const what = h("span.grow", {}, h("b", {}, load.name), ` ${load.autoclave} · ${moment(load.start)}`);
  const element = h("div.tick-off", { data: { due: load.name } }, what, OUTCOMES.map(choice), drawExtra());
  return { element, actuals };
}

/**
 * A load that was in no plan.
 * @param {Board} board
 */
export function unplannedRun(board, onchange, remove) {
  const name = h("input", { type: "text", required: true, onchange });
  name.oninput = () => name.setCustomValidity(board.loads.has(name.value.trim()) ? say("panel.run_is_load") : "");
  const autoclave = select(autoclaves(board), null, { onchange });
  const start = picker(null, { required: true, onchange });
  const end = picker(null, { onchange, title: say("panel.ended_hint") });
  const parts = orderChooser(board, [], [], onchange);
  const element = h(
    "div.tick-off.unplanned-run",
    {},
    h("b.grow", {}, say("panel.unplanned_run")),
    button(say("panel.remove"), remove),
    h(
      "div.extra",
      {},
      h("div.times", {}, field(say("panel.run_number"), name), field(say("panel.autoclave"), autoclave)),
      h("div.times", {}, field(say("panel.started"), start), field(say("panel.ended"), end)),
      parts.element,
    ),
  );
  function actuals() {
    const times = { start: minuteOrNull(start), end: minuteOrNull(end) };
    const run = { load: name.value.trim(), outcome: "ran", autoclave: autoclave.value, ...times };
    return parts.chosen.size ? [...parts.chosen].map((order) => ({ ...run, order })) : [run];
  }
  return { element, actuals };
}
