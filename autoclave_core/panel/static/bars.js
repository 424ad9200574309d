// The bars: the morning's steps at the top, the alarms and the headline figures below them, and the status at the bottom.
/** @import { Board } from "./board.js" */
import { whatRan } from "./actuals.js";
import { button, fill, h } from "./dom.js";
import * as forms from "./forms.js";
import { openFiles } from "./opening.js";
import { absence, breakdown } from "./outages.js";
import { printToday, report } from "./pages.js";
import { promise } from "./promise.js";
import { moment, say } from "./text.js";

/**
 * Draw again only when `facts()` change, so that a button is never replaced in the middle of a click.
 * @param {Board} board
 */
function steady(board, element, facts, children) {
  let drawn;
  board.on("plant plan status clock silent full", () => {
    const now = JSON.stringify([board.words.language, facts()]);
    if (now !== drawn) fill(element, children());
    drawn = now;
  });
  return element;
}

/** @param {Board} board */
export function toolbar(board) {
  const facts = () => [board.plant.name, board.plant.simulated, board.status, board.clock.due, !board.plan, board.full];
  return steady(board, h("div.toolbar"), facts, () => {
    const { plant, plan, status } = board;
    const opens = (code, open, enabled = true) =>
      button(say(code), () => open(board), { disabled: !enabled || Boolean(status.job) });
    const then = () => h("span.then", { ariaHidden: "true" }, "›");
    const [label, action] = status.job
      ? ["panel.stop", "stop"]
      : plan
        ? ["panel.replan", "replan"]
        : ["panel.plan", "plan"];
    const other = board.words.language === "zh" ? "en" : "zh";
    return [
      h(
        "div.title",
        { title: plant.name },
        h("b", {}, plant.name),
        plant.simulated && h("span.tag", {}, say("panel.simulated")),
      ),
      opens("panel.what_ran", whatRan, Boolean(plan)),
      board.clock.due > 0 && h("span.tag", {}, say("panel.due_loads", { count: board.clock.due })),
      then(),
      h(
        "div.segments",
        {},
        opens("panel.open_export", () => openFiles(board, "export")),
        opens("panel.breakdown", breakdown),
        opens("panel.absence", absence),
        opens("panel.rush_order", forms.rushOrder),
        opens("panel.promise", promise, board.editable),
      ),
      then(),
      h(
        "button.main",
        { disabled: Boolean(status.job) && !status.stoppable, onclick: () => board.ask(action) },
        say(label),
      ),
      then(),
      opens("panel.print_today", printToday, board.editable),
      h(
        "div.aside",
        {},
        button(say("panel.undo"), () => board.ask("undo"), {
          disabled: !status.undo || Boolean(status.job),
          title: status.undo ?? "",
        }),
        button(say("panel.redo"), () => board.ask("redo"), { disabled: !status.redo || Boolean(status.job) }),
        opens("panel.open", () => openFiles(board, "plant")),
        opens("panel.save", forms.save, board.editable),
        opens("panel.settings", forms.settings),
        button(say("panel.other_language"), () => board.ask("choose_language", [other]), { lang: other }),
        button(say(board.full ? "panel.to_notebook" : "panel.to_window"), () => board.set({ full: !board.full })),
      ),
    ];
  });
}

/**
 * What must not be missed. An alarm cannot be closed: it stays until its cause is gone.
 * @param {Board} board
 */
export function alarms(board) {
  /** @param {SpoilingPart} part */
  const part = ({ order, cure_by: by }) =>
    h(
      "span",
      {},
      h("button.link", { onclick: () => board.chooseOrder(order) }, order),
      by != null && ` ${say(by < board.now ? "panel.out_since" : "panel.cure_by", { time: moment(by) })}`,
    );
  return steady(
    board,
    h("div.alarms"),
    () => [board.plan?.spoiling, board.plan?.spoiling.map((part) => part.cure_by < board.now), board.silent],
    () => {
      const spoiling = board.plan?.spoiling ?? [];
      const title = h("b", {}, say("panel.spoiling", { count: spoiling.length }));
      return [
        board.silent && h("div.alarm.silent", { role: "alert" }, h("b", {}, say("panel.silent"))),
        spoiling.length > 0 && h("div.alarm.spoiling", { role: "alert" }, title, spoiling.map(part)),
      ];
    },
  );
}

/** @param {Board} board */
export function headline(board) {
  /** @param {Figure} figure */
  const figure = ({ measure, label, text, change, verdict, hint }) =>
    h(
      "div.figure",
      { data: { measure }, title: hint },
      h("b", {}, text),
      h("span", {}, label),
      change && h(`i.${verdict}`, {}, change),
    );
  return steady(
    board,
    h("div.headline"),
    () => [board.plan?.figures, board.status],
    () => {
      const { plan, status } = board;
      if (!plan) return h("span.quiet", {}, say("panel.no_plan"));
      const disabled = Boolean(status.job);
      const frozen =
        status.freeze == null ? say("panel.freeze") : say("panel.frozen_until", { time: moment(status.freeze) });
      return [
        h("div.figures", { flags: { stale: status.stale } }, plan.figures.map(figure)),
        h("span.grow", { flags: { outdated: status.stale } }, status.stale && say("panel.out_of_date")),
        button(frozen, () => forms.freeze(board), { disabled }),
        button(say("panel.from_scratch"), () => board.ask("plan"), { disabled }),
      ];
    },
  );
}

/** @param {Board} board */
export function statusBar(board) {
  const line = h("span.grow", { role: "status" });
  const alert = h("div.alert", { role: "alert" });
  const side = h("span.actions");
  board.on("status progress", () => {
    const { status, progress } = board;
    const meter = h("progress", progress?.share == null ? {} : { value: progress.share });
    fill(line, status.job ? [meter, progress?.text ?? status.job] : status.notice);
    line.title = line.textContent;
  });
  board.on("status", () => {
    const { error, reporting, report: saved, version, new_export: newExport, job } = board.status;
    const dismiss = button("×", () => board.ask("dismiss"), { ariaLabel: say("panel.close") });
    fill(alert, error && [h("span", {}, error), dismiss]);
    fill(
      side,
      newExport &&
        h(
          "button.remedy",
          { disabled: Boolean(job), onclick: () => board.ask("open_new_export") },
          say("panel.take_export"),
        ),
      reporting
        ? say("panel.reporting")
        : saved && h("button.link", { onclick: () => report(board) }, say("panel.report")),
      board.plan && h("span", {}, say("panel.version", { version })),
    );
  });
  return h("div.status", {}, line, side, alert);
}
