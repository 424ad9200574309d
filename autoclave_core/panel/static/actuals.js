// "What ran": the loads that were due, to tick off; or the autoclaves' run log.
// Each tick goes to Python at once, so that a dead kernel loses none. Cancel takes them all back.
/** @import { Board } from "./board.js" */
import { dialog } from "./dialog.js";
import { button, field, fill, h, select, table } from "./dom.js";
import { plannedRun, unplannedRun } from "./runs.js";
import { minuteOf, moment, picked, picker, say, stamp } from "./text.js";

/** @param {Actual[]} log */
function logTable(log) {
  const runs = new Map(log.map((actual) => [`${actual.load} ${actual.autoclave} ${actual.start}`, []]));
  for (const actual of log) runs.get(`${actual.load} ${actual.autoclave} ${actual.start}`).push(actual);
  /** @param {Actual} actual */
  const part = ({ order, outcome }) => (outcome === "ran" ? order : `${order ?? ""} (${say(`panel.log_${outcome}`)})`);
  /** @param {Actual[]} run */
  const row = (run) => {
    const [{ load, autoclave, start, end }] = run;
    return [load, autoclave, stamp(start), stamp(end), run.map(part).filter(Boolean).join(", ")];
  };
  const headings = ["panel.run_number", "panel.autoclave", "panel.started", "panel.ended", "panel.column_order"];
  return table({ headings: headings.map((code) => say(code)), rows: [...runs.values()].map(row) });
}

/** @param {Board} board */
export async function whatRan(board) {
  const { value: ticked } = await board.ask("ticked");
  if (!ticked) return;
  const now = picker(ticked.now, { required: true, min: stamp(board.plant.start).replace(" ", "T"), onchange: redraw });
  const end = picker(board.plant.end, { required: true });
  const list = h("div.due");
  const file = h("input", { type: "file", hidden: true, onchange: readLog });
  const coming = [...board.loads.values()].filter(({ start }) => start >= board.plant.start);
  const known = (name) => ticked.actuals.filter((actual) => actual.load === name);
  // Rows with the plant's own run numbers, from its files or from before a restart, are shown as a log.
  let log = ticked.actuals.some(({ load, autoclave }) => autoclave || !board.loads.has(load)) ? ticked.actuals : null;
  const startsEarly = ({ name }) => !log && known(name).some(({ start }) => start != null && start < ticked.now);
  const early = new Set(coming.filter((load) => load.start >= ticked.now && startsEarly(load)));
  const planned = new Map();
  const unplanned = new Set();
  let confirmed = false;

  const isListed = (load) => load.start < minuteOf(now) || early.has(load);
  const rows = () => [...coming.filter(isListed).map(rowOf), ...unplanned];
  const actuals = () => log ?? rows().flatMap((row) => row.actuals());
  const keep = () => now.validity.valid && board.ask("tick", [picked(now), actuals()]);

  /** @param {Load} load */
  function rowOf(load) {
    if (!planned.has(load)) planned.set(load, plannedRun(board, load, known(load.name), keep, early.has(load)));
    return planned.get(load);
  }

  async function readLog() {
    const [chosen] = file.files;
    const buffer = await chosen?.arrayBuffer();
    file.value = ""; // or the same file, once fixed, could not be sent again
    if (!chosen) return;
    const { value } = await opened.attempt(board.ask("read_log", [chosen.name], [buffer]));
    log = value ?? log;
    redraw();
  }

  function dropLog() {
    log = null;
    ticked.actuals = [];
    redraw();
  }

  function addUnplanned() {
    const row = unplannedRun(board, keep, () => {
      unplanned.delete(row);
      redraw();
    });
    unplanned.add(row);
    draw();
    row.element.querySelector("input").focus();
  }

  function earlyList() {
    const later = coming.filter((load) => !isListed(load));
    const options = later.map(({ name, autoclave, start }) => [name, `${name} · ${autoclave} · ${moment(start)}`]);
    const loads = select([["", say("panel.ran_early")], ...options], "", { ariaLabel: say("panel.ran_early") });
    loads.onchange = () => {
      const load = board.loads.get(loads.value);
      early.add(load);
      planned.delete(load);
      draw();
    };
    return loads;
  }

  function draw() {
    if (log) {
      const hint = h("span.grow", {}, say("panel.log_hint"));
      return fill(list, logTable(log), h("div.actions", {}, hint, button(say("panel.tick_instead"), dropLog)));
    }
    fill(
      list,
      rows().map((row) => row.element),
      !rows().length && h("p.empty", {}, say("panel.nothing_due")),
      h("div.actions", {}, earlyList(), button(say("panel.add_unplanned_run"), addUnplanned)),
    );
  }

  function redraw() {
    draw();
    keep();
  }

  async function submit() {
    const answer = await board.ask("record_actuals", [picked(now), actuals(), picked(end)]);
    confirmed = !answer.error;
    return answer;
  }

  draw();
  const opened = dialog(board, {
    title: say("panel.what_ran"),
    body: [h("div.actions", {}, field(say("panel.now"), now), field(say("panel.setting_horizon_end"), end)), list],
    action: say("panel.confirm"),
    submit,
    more: [file, button(say("panel.upload_log"), () => file.click())],
    wide: true,
  });
  opened.element.addEventListener("close", () => confirmed || board.ask("untick"));
}
