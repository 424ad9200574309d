// The pane on the right: why the chosen order is where it is, what changed in the plan, and notes.
/** @import { Board } from "./board.js" */
import { button, fill, h } from "./dom.js";
import { changeOrder, moveOrder } from "./forms.js";
import { moment, number, say } from "./text.js";

const list = (title, lines) =>
  lines.length > 0 && [
    h("h4", {}, title),
    h(
      "ul",
      {},
      lines.map((line) => h("li", {}, line)),
    ),
  ];
const folded = (title, lines) =>
  h(
    "details",
    {},
    h("summary", {}, title),
    lines.map((line) => h("p", {}, line)),
  );

/** @param {Board} board */
export function details(board) {
  const tabs = h("div.segments");
  const body = h("div.story");
  const advice = h("div.advice");
  let tab = "notes";
  let explained = null;
  let asking = false;

  const loadLink = (name) =>
    board.loads.has(name) ? h("button.link", { onclick: () => board.chooseLoad(name) }, name) : name;

  /** What an explanation rests on. When any of it changes, the order is explained again. */
  const grounds = () => {
    const { version, freeze, pins, stale, job, error } = board.status;
    return JSON.stringify([board.words.language, board.chosen.order, version, freeze, pins, stale, job, error]);
  };

  // One question at a time, so that quick clicks do not queue up work for Python.
  async function explain() {
    const { order } = board.chosen;
    const known = { grounds: grounds(), order, remedies: [] };
    asking = true;
    const { value, error } = await board.ask("explain", [order]);
    explained = Object.assign(known, value ?? { cause: error });
    asking = false;
    if (!board.editable) explained.untried = 0;
    draw();
    tryRemedies(explained);
  }

  // A remedy is displayed only once Python has tried it, which may take a search.
  async function tryRemedies(known) {
    let index = 0;
    while (known.untried > 0 && known === explained && known.grounds === grounds()) {
      // Python works on one slow question at a time, and a dialog's comes first.
      if (board.root.querySelector("dialog")) {
        await new Promise((resolve) => setTimeout(resolve, 500));
        continue;
      }
      const { value, error, stopped } = await board.ask("try_remedy", [known.order, index]);
      if (stopped) continue;
      if (value) known.remedies.push({ ...value, index });
      known.fault ??= error;
      known.untried -= 1;
      known.tried = true;
      index += 1;
      if (known === explained) drawRemedies();
    }
  }

  function drawRemedies() {
    const { order, remedies, untried, tried, fault } = explained;
    /** @param {Remedy & { index: number }} remedy */
    const remedy = ({ label, effect, index }) =>
      h(
        "button.remedy",
        { disabled: !board.editable, onclick: () => board.ask("apply_remedy", [order, index]) },
        label,
        h("small", {}, effect),
      );
    return fill(
      advice,
      remedies.map(remedy),
      untried > 0 && h("p.quiet.trying", {}, say("panel.trying")),
      tried && !untried && !remedies.length && h("p.quiet", {}, fault ?? say("panel.nothing_helps")),
    );
  }

  /** @param {Partial<Explanation>} explained */
  function explanation({ cause, summary = [], steps = [], obstacles = [] }) {
    /** @param {Step} step */
    const step = ({ kind, start, end, load }) =>
      h("tr", {}, h("td", {}, kind), h("td", {}, `${moment(start)} – ${moment(end)}`), h("td", {}, loadLink(load)));
    const more = [...summary, ...obstacles.map(({ load, text }) => [loadLink(load), " ", text])];
    return [
      h("p.cause", {}, cause),
      drawRemedies(),
      h("table", {}, steps.map(step)),
      more.length > 0 && folded(say("panel.more"), more),
    ];
  }

  function orderPage() {
    const order = board.orders.get(board.chosen.order);
    if (!order) return h("p.empty", {}, say("panel.choose_order"));
    const inPlan = Boolean(board.plan?.orders[order.name]);
    const known = explained?.grounds === grounds();
    if (inPlan && !known && !asking) explain();
    const facts = { part: order.part, priority: order.priority, due: order.due == null ? "" : moment(order.due) };
    const placed = board.cures.has(order.name);
    return [
      h(
        "p",
        {},
        h("b", {}, order.name),
        " ",
        say(order.due == null ? "panel.order_undated" : "panel.order_facts", facts),
      ),
      order.rules.length > 0 && h("p", {}, order.rules.join(" · ")),
      h(
        "div.actions",
        {},
        button(say("panel.edit"), () => changeOrder(board, order), { disabled: Boolean(board.status.job) }),
        button(say("panel.move"), () => moveOrder(board, order), { disabled: !board.editable }),
        button(say("panel.take_out"), () => board.ask("take_out", [order.name]), {
          disabled: !board.editable || !placed,
        }),
        board.status.rush_orders.includes(order.name) &&
          button(say("panel.remove"), () => board.ask("remove_order", [order.name]), {
            disabled: Boolean(board.status.job),
          }),
      ),
      inPlan && (known ? explanation(explained) : h("p.empty", {}, "…")),
    ];
  }

  function changesPage() {
    const changes = board.plan?.changes;
    if (!changes?.length) return h("p.empty", {}, say(changes ? "panel.no_changes" : "panel.nothing_to_compare"));
    return changes.map(({ load, text }) =>
      board.loads.has(load) ? h("button.entry", { onclick: () => board.chooseLoad(load) }, text) : h("p", {}, text),
    );
  }

  const notesPage = () => [
    h("div.warnings", {}, list(say("panel.warnings"), board.plant.warnings)),
    h("p", {}, board.plant.size),
    list(say("panel.plan_notes"), board.plan?.notes ?? []),
    list(say("panel.record"), board.status.record.toReversed()),
    board.plant.notes.length > 0 && folded(say("panel.how_read"), board.plant.notes),
  ];

  const pages = { order: orderPage, changes: changesPage, notes: notesPage };

  function draw(to = tab) {
    tab = to;
    const counts = {
      changes: board.plan?.changes?.length,
      notes: board.plant.warnings.length + (board.plan?.notes.length ?? 0),
    };
    const tabButton = (name) => {
      const text = [say(`panel.tab_${name}`), counts[name] > 0 && h("small", {}, number(counts[name]))];
      return button(text, () => draw(name), { ariaPressed: String(name === tab), data: { tab: name } });
    };
    fill(tabs, Object.keys(pages).map(tabButton));
    fill(body, pages[tab]());
  }

  let lastOrder = null;
  let wasBusy = false;
  board.on("plant plan status chosen", () => {
    const replanned = wasBusy && !board.status.job && board.plan?.changes;
    const another = board.chosen.order && board.chosen.order !== lastOrder;
    lastOrder = board.chosen.order;
    wasBusy = Boolean(board.status.job);
    draw(replanned ? "changes" : another ? "order" : tab);
  });
  return h("section.pane.details", {}, h("header", {}, tabs), body);
}
