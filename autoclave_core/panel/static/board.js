// What the parts of the board share: the data that Python sent, what the user has chosen, and the way to ask Python.
import { say, useWords } from "./text.js";

const SLOW_QUESTIONS = ["try_remedy", "promise"]; // their answers may come after those to later requests
const MOST_SILENT_BEATS = 3;

export class Board {
  /** @type {Words} */
  words = null;
  /** @type {Plant} */
  plant = null;
  /** @type {Plan} */
  plan = null;
  /** @type {Status} */
  status = null;
  /** @type {Clock} */
  clock = null;
  /** @type {Progress} */
  progress = null;
  /** @type {Map<string, Load>} */
  loads = new Map();
  /** @type {Map<string, Order>} */
  orders = new Map();
  /** @type {Map<string, { step: number, load: string, tool: string }[]>} by order */
  cures = new Map();
  /** @type {import("./timeline.js").Timeline} */
  timeline = null;
  chosen = { load: null, order: null };
  full = null; // whether the board fills the window
  takers = null; // while an order is dragged, the names of the loads that would take it
  silent = false; // whether Python has stopped answering
  #listeners = [];
  #waiting = new Map();
  #prefix = Math.random(); // replies go to every view of the widget
  #asked = 0;
  #serial = null;
  #silentBeats = 0;

  constructor(model, root) {
    this.model = model;
    this.root = root;
  }

  /** Call `draw` whenever one of the named fields changes. */
  on(names, draw) {
    this.#listeners.push([names.split(" "), draw]);
  }

  set(fields) {
    Object.assign(this, fields);
    if (!this.status) return;
    for (const [names, draw] of this.#listeners) if (fields.words || names.some((name) => name in fields)) draw();
  }

  /**
   * Resolve to `{ value }`, or to `{ error }` if the action was refused.
   * @template {string} Action
   * @param {Action} action
   * @returns {Promise<{ value?: Action extends keyof Answers ? Answers[Action] : never, error?: string, stopped?: boolean }>}
   */
  ask(action, args = [], buffers = []) {
    const id = `${this.#prefix}-${this.#asked++}`;
    const request = { id, action, args, in_dialog: Boolean(this.root.querySelector("dialog")) };
    try {
      this.model.send(request, undefined, buffers);
    } catch {
      this.set({ silent: true }); // JupyterLab knows that the kernel is gone
      return Promise.resolve({ error: say("panel.kernel_stopped") });
    }
    return new Promise((resolve) => this.#waiting.set(id, { action, resolve }));
  }

  /** Ask for the time, and so find out whether Python is there and whether any message was lost. */
  async beat() {
    this.#silentBeats += 1;
    if (this.#silentBeats > MOST_SILENT_BEATS && !this.silent) this.set({ silent: true });
    const earlier = [...this.#waiting].filter(([, { action }]) => !SLOW_QUESTIONS.includes(action));
    const { value: clock } = await this.ask("ping");
    if (!clock) return;
    // Python answers in order, so an earlier request that still waits will never be answered.
    for (const [id] of earlier) if (this.#waiting.has(id)) this.#answer({ id, error: say("panel.no_answer") });
    if (JSON.stringify(clock) !== JSON.stringify(this.clock)) this.set({ clock });
  }

  /** @param {Reply} reply */
  #answer(reply) {
    this.#waiting.get(reply.id)?.resolve(reply);
    this.#waiting.delete(reply.id);
  }

  /** @param {Update} update */
  receive = (update) => {
    const { serial, reply, loads, ...fields } = update;
    if (this.#serial !== null && serial !== this.#serial + 1) this.ask("hello"); // all is sent again
    this.#serial = serial;
    this.#silentBeats = 0;
    if (this.silent) this.set({ silent: false });
    if (fields.words) useWords(fields.words);
    if (fields.plant) this.orders = new Map(fields.plant.orders.map((order) => [order.name, order]));
    // A load that has not changed comes as its name. A view that is still waiting for its first data lacks it.
    const whole = loads?.map((load) => (typeof load === "string" ? this.loads.get(load) : load)).filter(Boolean);
    if (!this.orders.has(this.chosen.order)) this.chosen.order = null;
    this.set(whole ? { ...fields, loads: this.#index(whole) } : fields);
    if (reply) this.#answer(reply);
  };

  get editable() {
    return Boolean(this.plan) && !this.status.stale && !this.status.job;
  }

  /** The time, or the start of the day's work where the computer's time is outside the horizon. */
  get now() {
    return this.clock.now ?? this.clock.today;
  }

  chooseLoad(load) {
    this.set({ chosen: { ...this.chosen, load } });
  }

  /** Also choose its first load, unless the chosen load holds it. */
  chooseOrder(order) {
    const loads = (this.cures.get(order) ?? []).map((cure) => cure.load);
    const stay = !loads.length || loads.includes(this.chosen.load);
    this.set({ chosen: { order, load: stay ? this.chosen.load : loads[0] } });
  }

  /** @param {Load[]} loads */
  #index(loads) {
    const byName = new Map(loads.map((load) => [load.name, load]));
    this.cures = new Map();
    for (const load of loads) {
      for (const tool of load.tools) {
        for (const { order, step } of tool.cures) {
          this.cures.set(order, [...(this.cures.get(order) ?? []), { step, load: load.name, tool: tool.name }]);
        }
      }
    }
    if (!byName.has(this.chosen.load)) this.chosen.load = loads[0]?.name ?? null;
    return byName;
  }
}
