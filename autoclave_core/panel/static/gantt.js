// The Gantt chart: a lane for each autoclave, and below them each crew's demand against its strength.
/** @import { Board } from "./board.js" */
import { button, fill, h, percent } from "./dom.js";
import { drag, track, under } from "./drag.js";
import { clock, DAY, day, moment, say } from "./text.js";
import { Timeline } from "./timeline.js";

const TICKS = [60, 120, 240, 480, DAY, 2 * DAY, 7 * DAY, 14 * DAY, 28 * DAY, 91 * DAY, 364 * DAY];
const MONDAY = 2 * DAY;

/** @param {Board} board */
export function gantt(board) {
  const ruler = h("div.lane.ruler");
  const rows = h("div.rows");
  const legend = h("div.legend");
  const chart = h("div.chart", { onpointerdown: pan }, h("div.row", {}, h("div.name"), ruler), rows);
  const time = new Timeline(board, ruler, drawSoon);
  board.timeline = time;
  let viewed;
  let marked;
  let showsNow;
  let frame;

  // A drop changes several things at once, and they are drawn together.
  function drawSoon() {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  }

  function pan(down) {
    const from = time.from;
    track(down, {
      move: (event) => time.show(from - (event.clientX - down.clientX) * time.minutesPerPixel, time.length),
    });
  }

  function wheel(event) {
    if (event.target.closest(".ac-name")) return; // there the wheel scrolls a long list of lanes
    event.preventDefault();
    const sideways = event.shiftKey ? event.deltaX + event.deltaY : event.deltaX;
    if (Math.abs(sideways) >= Math.abs(event.deltaY))
      time.show(time.from + sideways * time.minutesPerPixel, time.length);
    else time.zoom(Math.exp(event.deltaY / 500), time.minuteAt(event.clientX));
  }

  /** @param {Load} load */
  function dragLoad(down, load) {
    const grip = down.clientX - time.pixelAt(load.start);
    const aim = (event) => {
      const lane = under(event, "[data-autoclave]");
      const width = (load.end - load.start) / time.minutesPerPixel;
      if (!lane)
        return { box: { left: event.clientX - grip, top: event.clientY - 12, width, height: 24 }, label: load.name };
      const { autoclave } = lane.dataset;
      const { top, height } = lane.getBoundingClientRect();
      const start = time.startAt(event.clientX - grip, autoclave, load);
      const moved = start.minute !== load.start || autoclave !== load.autoclave;
      return {
        box: { left: time.pixelAt(start.minute), top: top + 3, width, height: height - 7 },
        label: `${load.name} · ${autoclave} · ${moment(start.minute)}`,
        send: moved && (() => board.ask("move_load", [load.name, start.text, autoclave])),
      };
    };
    const choose = () => board.chooseLoad(load.name);
    drag(board, down, { aim, click: choose, finish: (accepted) => accepted && choose() });
  }

  /** @type {(kind: string, spans: Span[], title: string) => HTMLElement[]} */
  const bands = (kind, spans, title) =>
    spans
      .filter(({ start, end }) => start < end && time.sees(start, end))
      .map(({ start, end }) =>
        h(`div.${kind}`, { style: time.span(start, end), title: `${title}\n${moment(start)} – ${moment(end)}` }),
      );

  /** @param {Load} load */
  function bar(load) {
    const colour = board.plant.colours[load.program];
    const late = load.tools.flatMap((tool) => tool.cures).filter(({ order }) => board.plan.orders[order]?.late).length;
    const change = board.plan.changes?.find((each) => each.load === load.name && each.kind !== "gone")?.text;
    const goBy = board.plan.waiting[load.name];
    const marks = { late, pinned: board.status.pins.includes(load.name), changed: change, waiting: goBy != null };
    const title = [
      `${load.name} · ${load.program}`,
      `${moment(load.start)} – ${moment(load.end)}`,
      late && say("panel.late_orders", { count: late }),
      marks.pinned && say("panel.mark_pinned"),
      marks.waiting && say("panel.waiting", { time: moment(goBy) }),
      change,
    ];
    const pixels = (load.end - load.start) / time.minutesPerPixel;
    const flags = {
      ...marks,
      chosen: load.name === board.chosen.load,
      past: load.start < board.plant.start,
      narrow: pixels < 7 * load.name.length + 2,
      takes: board.takers?.has(load.name),
    };
    const style = { ...time.span(load.start, load.end), background: colour?.fill, color: colour?.ink };
    const onpointerdown = (down) => dragLoad(down, load);
    return h(
      "div.bar",
      { style, flags, data: { load: load.name }, title: title.filter(Boolean).join("\n"), onpointerdown },
      h("span", {}, pixels >= 10 && load.name),
    );
  }

  /** @param {RunningLoad} load */
  function runningBar({ name, program, start, end }) {
    const colour = board.plant.colours[program];
    const style = { ...time.span(start, end), backgroundColor: colour?.fill, color: colour?.ink };
    const title = `${say("panel.mark_running")}: ${name} · ${program}\n${moment(start)} – ${moment(end)}`;
    const pixels = (end - Math.max(start, time.from)) / time.minutesPerPixel;
    const flags = { narrow: pixels < 7 * name.length + 2 };
    return h("div.bar.running", { style, flags, title }, h("span", {}, pixels >= 10 && name));
  }

  function nowLine() {
    const { now } = board.clock;
    const title = `${say("panel.mark_now")}: ${moment(board.now)}`;
    return now != null && time.sees(now, now + 1) && h("div.now", { style: { left: time.span(now, now).left }, title });
  }

  function frozen() {
    const end = Math.max(board.status.freeze ?? board.plant.start, board.clock.now ?? -Infinity);
    return [bands("frozen", [{ start: time.extent.start, end }], say("panel.mark_frozen")), nowLine()];
  }

  /** @param {Autoclave} autoclave */
  function autoclaveRow({ name, off, closed, running }) {
    // Until the next replan, the plan still has a running load, at its planned time.
    const runs = (load) => load.start < board.plant.start && running.some((each) => each.name === load.name);
    const loads = [...board.loads.values()].filter((load) => load.autoclave === name && !runs(load));
    const lane = h(
      "div.lane",
      { data: { autoclave: name } },
      bands("off", off, say("panel.mark_off")),
      bands("closed", closed, say("panel.mark_closed")),
      bands(
        "changeover",
        loads.map((load) => load.changeover),
        say("panel.mark_changeover"),
      ),
      loads.filter((load) => time.sees(load.start, load.end)).map(bar),
      running.filter((load) => time.sees(load.start, load.end)).map(runningBar),
      frozen(),
    );
    return h("div.row.autoclave", {}, h("div.name", { title: name }, h("b", {}, name)), lane);
  }

  /** @param {CrewUse} crew */
  function crewRow({ name, levels, peak, most }) {
    const top = Math.max(peak, most ?? 0, 1);
    const seen = levels.filter(({ start, end }) => time.sees(start, end));
    /** @param {"demand" | "strength"} kind */
    const area = (kind) => {
      const corners = seen.flatMap((level) => {
        const [left, right] = [level.start, level.end].map((minute) => percent((minute - time.from) / time.length));
        const y = percent(1 - (level[kind] ?? 0) / top);
        return [`${left} 100%`, `${left} ${y}`, `${right} ${y}`, `${right} 100%`];
      });
      return h(`div.${kind}`, { style: { clipPath: `polygon(0 100%, ${[...corners, "0 100%"].join()})` } });
    };
    const onpointermove = ({ clientX, currentTarget }) => {
      const minute = Math.floor(time.minuteAt(clientX));
      const level = seen.find(({ start, end }) => start <= minute && minute < end);
      const { demand, strength } = level ?? { demand: 0, strength: 0 };
      const values = { time: moment(minute), demand, strength };
      currentTarget.title = say(strength == null ? "panel.crew_needs" : "panel.crew_uses", values);
    };
    const scale = h("small", { title: say("panel.crew_peak") }, most == null ? peak : `${peak}/${most}`);
    const lane = h("div.lane", { onpointermove }, area("strength"), area("demand"), frozen());
    return h("div.row.crew", {}, h("div.name", { title: name }, h("span", {}, name), scale), lane);
  }

  function draw() {
    const step = TICKS.find((each) => each / time.minutesPerPixel >= 70) ?? TICKS.at(-1);
    const ticks = [];
    for (let at = Math.ceil((time.from - MONDAY) / step) * step + MONDAY; at < time.to; at += step) {
      ticks.push(
        h(
          "div.tick",
          { style: time.span(at, at + step), flags: { day: at % DAY === 0 } },
          at % DAY ? clock(at) : day(at),
        ),
      );
    }
    fill(ruler, ticks, nowLine());
    fill(ruler.previousSibling, step < DAY && day(Math.floor(time.from)));
    fill(rows, board.plant.autoclaves.map(autoclaveRow), board.plan?.crews.map(crewRow));
    chart.classList.toggle("ac-offering", Boolean(board.takers));
    chart.classList.toggle("ac-stale", board.status.stale);
    Object.assign(ruler.dataset, { from: time.from, to: time.to });
  }

  function drawLegend() {
    const key = (swatch, text) => h("span", {}, swatch, text);
    const programs = new Set([...board.loads.values()].map((load) => load.program).sort());
    const colour = (program) => h("i", { style: { background: board.plant.colours[program]?.fill } });
    const marks = ["late", "pinned", "changed", "changeover", "closed", "off", "frozen", "demand", "strength"];
    if (Object.keys(board.plan?.waiting ?? {}).length) marks.unshift("waiting");
    if (board.plant.autoclaves.some(({ running }) => running.length)) marks.unshift("running");
    showsNow = board.clock.now != null;
    if (showsNow) marks.unshift("now");
    fill(
      legend,
      h(
        "div.programs",
        {},
        [...programs].map((program) => key(colour(program), program)),
      ),
      marks.map((mark) => key(h(`i.${mark}`), say(`panel.mark_${mark}`))),
      button("−", () => time.zoom(1.6), { ariaLabel: say("panel.zoom_out"), title: say("panel.zoom_out") }),
      button("+", () => time.zoom(1 / 1.6), { ariaLabel: say("panel.zoom_in"), title: say("panel.zoom_in") }),
      button(say("panel.zoom_all"), () => time.show(-Infinity, Infinity)),
    );
  }

  board.on("plant plan", () => {
    const view = [board.plant.name, board.plant.start, board.plant.end, Boolean(board.plan)].join();
    if (view === viewed) time.show(time.from, time.length);
    else time.showStart();
    viewed = view;
    drawLegend();
  });
  board.on("loads clock", drawSoon);
  board.on("clock", () => {
    if (showsNow !== (board.clock.now != null)) drawLegend();
  });
  board.on("status takers", () => {
    const marks = JSON.stringify([board.status.pins, board.status.freeze, board.status.stale, Boolean(board.takers)]);
    if (marks !== marked) drawSoon();
    marked = marks;
  });
  board.on("chosen", () => {
    const load = board.loads.get(board.chosen.load);
    time.show(!load || time.sees(load.start, load.end) ? time.from : load.start - time.length / 3, time.length);
  });
  chart.addEventListener("wheel", wheel, { passive: false });
  new ResizeObserver(() => board.status && drawSoon()).observe(ruler);
  return h("section.gantt", {}, chart, legend);
}
