// The chosen load: when it runs, its layers, its orders, and how near it is to each limit.
/** @import { Board } from "./board.js" */
import { bed, turn } from "./bed.js";
import { button, fill, h, percent } from "./dom.js";
import { dragOrder } from "./drag.js";
import { moveLoad } from "./forms.js";
import { clock, moment, say } from "./text.js";

/** @param {Gauge} gauge */
const gauge = ({ text, share }) =>
  h("div.gauge", {}, text, h("div", {}, h("i", { style: { width: percent(Math.min(1, share)) } })));

/** @param {Board} board */
export function loadPane(board) {
  const pane = h("section.pane.load");

  /** @param {Load} load */
  function header(load) {
    const names = [...board.loads.keys()];
    const step = (by) => () => board.chooseLoad(names.at((names.indexOf(load.name) + by) % names.length));
    const { pins, job } = board.status;
    const pinned = pins.includes(load.name);
    const pin = () => board.ask("pin", [pinned ? pins.filter((name) => name !== load.name) : [...pins, load.name]]);
    const tool = load.tools.find(({ cures }) => cures.some(({ order }) => order === board.chosen.order));
    const facts = `${load.autoclave} · ${load.program} · ${moment(load.start)} – ${clock(load.end)}`;
    return h(
      "header",
      {},
      button("‹", step(-1), { ariaLabel: say("panel.load_before"), title: say("panel.load_before") }),
      button("›", step(1), { ariaLabel: say("panel.load_after"), title: say("panel.load_after") }),
      h("b", {}, load.name),
      h("span.grow", { title: facts }, facts),
      button(say("panel.turn"), () => turn(board, load, tool), {
        disabled: !tool || !board.editable,
        title: say("panel.turn_hint"),
      }),
      button(say("panel.move"), () => moveLoad(board, load), { disabled: !board.editable }),
      button(say("panel.pin"), pin, {
        ariaPressed: String(pinned),
        disabled: Boolean(job),
        title: say("panel.pin_hint"),
      }),
    );
  }

  /** @param {Cure} cure */
  function chip({ order, step }) {
    const flags = { chosen: order === board.chosen.order, late: board.plan.orders[order]?.late };
    const { set, rules = [] } = board.orders.get(order) ?? {};
    return h(
      "span.chip",
      { flags, title: rules.join("\n"), data: { order }, onpointerdown: (down) => dragOrder(board, down, order, step) },
      set ? `${order} · ${set}` : order,
    );
  }

  board.on("plant plan loads status chosen", () => {
    const load = board.loads.get(board.chosen.load);
    if (!load) return fill(pane, h("p.empty", {}, say(board.plan ? "panel.no_loads" : "panel.no_plan")));
    const chips = load.tools.flatMap((tool) => tool.cures).map(chip);
    const goBy = board.plan.waiting[load.name];
    const waiting = goBy != null && h("p.waits", {}, say("panel.waiting", { time: moment(goBy) }));
    const limits = [...load.gauges.map(gauge), ...load.rules.map((rule) => h("div.gauge", {}, rule))];
    fill(pane, header(load), waiting, bed(board, load), h("div.chips", {}, chips), h("div.gauges", {}, limits));
  });
  return pane;
}
