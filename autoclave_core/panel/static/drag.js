// Dragging with the pointer: a ghost follows it, waits for Python's answer, and springs back if the drop is refused.
/** @import { Board } from "./board.js" */
import { h } from "./dom.js";
import { placeCure } from "./forms.js";
import { moment, say } from "./text.js";

const SLACK_PX = 4;

/** Follow the pointer from a press. Without a move it is a click; Escape cancels. */
export function track(down, { move, release = null, click = null }) {
  if (down.button !== 0) return;
  down.stopPropagation();
  const listening = new AbortController();
  const listen = (type, handler) => window.addEventListener(type, handler, { signal: listening.signal, capture: true });
  let moved = false;
  const end = (dropped) => {
    listening.abort();
    if (moved) release?.(dropped);
    else if (dropped) click?.();
  };
  listen("pointermove", (event) => {
    moved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > SLACK_PX;
    if (moved) move(event);
  });
  listen("pointerup", () => end(true));
  listen("pointercancel", () => end(false));
  listen("keydown", (event) => event.key === "Escape" && end(false));
}

/**
 * `aim(event)` says what a drop there would do: the ghost's `box` and `label`, the `target` to outline, and a
 * function `send` that asks Python for it, if there is anything to ask.
 * @param {Board} board
 */
export function drag(board, down, { aim, click, start = null, finish = null }) {
  const home = down.currentTarget.getBoundingClientRect();
  const label = h("span");
  const ghost = h("div.ghost", {}, label);
  let aimed;
  const place = ({ left, top, width, height }) => {
    const frame = board.root.getBoundingClientRect();
    const sides = { left: left - frame.left, top: top - frame.top, width, height };
    for (const [side, pixels] of Object.entries(sides)) ghost.style[side] = `${pixels}px`;
    ghost.classList.toggle("ac-leftward", sides.left > frame.width - 320);
  };
  const move = (event) => {
    if (!aimed) {
      board.root.append(ghost);
      start?.();
    }
    aimed?.target?.classList.remove("ac-target");
    aimed = aim(event);
    aimed.target?.classList.add("ac-target");
    label.textContent = aimed.label;
    place(aimed.box);
  };
  const release = async (dropped) => {
    aimed.target?.classList.remove("ac-target");
    const answer = dropped && aimed.send ? await aimed.send() : null;
    const accepted = Boolean(answer) && !answer.error;
    finish?.(accepted);
    if (accepted) return ghost.remove();
    ghost.classList.add("ac-springing");
    place(home);
    setTimeout(() => ghost.remove(), 300);
  };
  track(down, { move, release, click });
}

export const under = (event, selector) => document.elementFromPoint(event.clientX, event.clientY)?.closest(selector);

/**
 * An order goes into a load, starts a new load in free time, or swaps with another order.
 * @param {Board} board
 */
export function dragOrder(board, down, order, step = null) {
  let dragging = true;
  const place = (action, args, program = null) =>
    step == null ? placeCure(board, action, args, program) : board.ask(action, [...args, step]);
  const effect = (event) => {
    const target = under(event, "[data-order], [data-load], [data-autoclave]");
    const { order: other, load, autoclave } = target?.dataset ?? {};
    if (other && other !== order) {
      return {
        target,
        label: say("panel.drag_swap", { order, other }),
        send: () => board.ask("swap_orders", [order, other]),
      };
    }
    if (load && !board.cures.get(order)?.some((cure) => cure.load === load)) {
      return {
        target,
        label: say("panel.drag_into", { order, load }),
        send: () => place("move_order", [order, load], board.loads.get(load).program),
      };
    }
    if (!autoclave) return { label: board.takers?.size === 0 ? say("panel.drag_no_takers", { order }) : order };
    const start = board.timeline.startAt(event.clientX, autoclave);
    const label = say("panel.drag_new", { order, autoclave, start: moment(start.minute) });
    return { target, label, send: () => place("move_to_new_load", [order, autoclave, start.text]) };
  };
  drag(board, down, {
    click: () => board.chooseOrder(order),
    start: async () => {
      if (!board.editable) return;
      const { value } = await board.ask("takers", [order, step]);
      if (dragging && value) board.set({ takers: new Set(value) });
    },
    aim: (event) => ({
      box: { left: event.clientX - 7, top: event.clientY - 7, width: 14, height: 14 },
      ...effect(event),
    }),
    finish: (accepted) => {
      dragging = false;
      board.set({ takers: null });
      if (accepted) board.chooseOrder(order);
    },
  });
}
