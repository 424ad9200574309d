// "What ran": the loads that were due, to tick off. Each tick goes to Python at once, so none is lost.
/** @import { Board } from "./board.js" */
import { dialog } from "./dialog.js";
import { field, fill, h, select } from "./dom.js";
import { minuteOf, moment, picked, picker, say, stamp } from "./text.js";

const OUTCOMES = ["planned", "moved", "not_run", "partly"];
const FATES = ["cured", "left_out", "scrapped"];

/** @param {Board} board */
export async function whatRan(board) {
  const { value: ticked } = await board.ask("ticked");
  if (!ticked) return;
  const now = picker(ticked.now, {
    required: true,
    min: stamp(board.plant.start).replace(" ", "T"),
    onchange: changeNow,
  });
  const end = picker(board.plant.end, { required: true });
  const list = h("div.due");
  const rows = new Map();

  const due = () =>
    [...board.loads.values()].filter(({ start }) => board.plant.start <= start && start < minuteOf(now));
  const actuals = () => due().flatMap((load) => rows.get(load.name).actuals());
  const keep = () => now.validity.valid && opened.attempt(board.ask("tick", [picked(now), actuals()]));

  /** @param {Load} load */
  function rowOf(load) {
    const known = ticked.actuals.filter((actual) => actual.load === load.name);
    const began = known.find((actual) => actual.start != null)?.start;
    const has = (test) => known.some(test);
    let outcome = has((a) => a.outcome === "not_run")
      ? "not_run"
      : has((a) => a.order)
        ? "partly"
        : began
          ? "moved"
          : "planned";
    const start = picker(began ?? load.start, { onchange: keep });
    const fates = load.tools
      .flatMap((tool) => tool.cures)
      .map(({ order }) => {
        const options = FATES.map((fate) => [fate, say(`panel.fate_${fate}`)]);
        const outcome = known.find((actual) => actual.order === order)?.outcome;
        return { order, fate: select(options, outcome, { onchange: keep }) };
      });
    const extra = h("div.extra");
    const drawExtra = () =>
      fill(
        extra,
        ["moved", "partly"].includes(outcome) && field(say("panel.started"), start),
        outcome === "partly" && fates.map(({ order, fate }) => field(order, fate)),
      );
    const choice = (name) => {
      const onchange = () => {
        outcome = name;
        drawExtra();
        keep();
      };
      const radio = h("input", { type: "radio", name: load.name, checked: name === outcome, onchange });
      return h("label", {}, radio, say(`panel.outcome_${name}`));
    };
    const what = h("span.grow", {}, h("b", {}, load.name), ` ${load.autoclave} · ${moment(load.start)}`);
    const element = h("div.tick-off", { data: { due: load.name } }, what, OUTCOMES.map(choice), drawExtra());
    const actuals = () => {
      if (outcome === "not_run") return [{ load: load.name, outcome }];
      const ran = { load: load.name, outcome: "ran" };
      if (outcome !== "planned" && minuteOf(start) !== load.start) ran.start = picked(start);
      const lost = outcome === "partly" ? fates.filter(({ fate }) => fate.value !== "cured") : [];
      return [ran, ...lost.map(({ order, fate }) => ({ load: load.name, outcome: fate.value, order }))];
    };
    return { element, actuals };
  }

  function draw() {
    for (const load of due()) if (!rows.has(load.name)) rows.set(load.name, rowOf(load));
    fill(
      list,
      due().map((load) => rows.get(load.name).element),
      !due().length && h("p.empty", {}, say("panel.nothing_due")),
    );
  }

  function changeNow() {
    draw();
    keep();
  }

  draw();
  const opened = dialog(board, {
    title: say("panel.what_ran"),
    body: [h("div.actions", {}, field(say("panel.now"), now), field(say("panel.setting_horizon_end"), end)), list],
    action: say("panel.confirm"),
    submit: () => board.ask("record_actuals", [picked(now), actuals(), picked(end)]),
    wide: true,
  });
}
