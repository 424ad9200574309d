// The stretch of time that the Gantt chart displays, and the way between its minutes and pixels.
/** @import { Board } from "./board.js" */
import { clamp, percent, snap } from "./dom.js";
import { DAY, stamp } from "./text.js";

const LEAST_MINUTES = 240;
const LEGIBLE_PX = 22;

export class Timeline {
  from = 0;
  length = DAY;

  /** `ruler` is an element as wide as the lanes. */
  constructor(board, ruler, redraw) {
    /** @type {Board} */
    this.board = board;
    this.ruler = ruler;
    this.redraw = redraw;
  }

  get to() {
    return this.from + this.length;
  }

  get minutesPerPixel() {
    return this.length / (this.ruler.clientWidth || 1200);
  }

  /** The horizon, and any loads of the plan outside it. */
  get extent() {
    const { plant, plan } = this.board;
    return { start: Math.min(plant.start, plan?.start ?? Infinity), end: Math.max(plant.end, plan?.end ?? 0) };
  }

  show(from, length) {
    const { start, end } = this.extent;
    this.length = Math.min(Math.max(length, LEAST_MINUTES), end - start);
    this.from = clamp(from, start, end - this.length);
    this.redraw();
  }

  /** From today, as much as leaves a usual load wide enough to read. */
  showStart() {
    const lengths = [...this.board.loads.values()].map((load) => load.end - load.start).sort((a, b) => a - b);
    const usual = lengths[lengths.length >> 1] ?? Infinity;
    const { now, today } = this.board.clock;
    this.show(now == null ? -Infinity : today, (usual * this.length) / this.minutesPerPixel / LEGIBLE_PX);
  }

  zoom(factor, about = this.from + this.length / 2) {
    const length = Math.max(this.length * factor, LEAST_MINUTES);
    this.show(about - ((about - this.from) * length) / this.length, length);
  }

  sees = (start, end) => start < this.to && end > this.from;

  minuteAt = (x) => this.from + (x - this.ruler.getBoundingClientRect().left) * this.minutesPerPixel;

  pixelAt = (minute) => this.ruler.getBoundingClientRect().left + (minute - this.from) / this.minutesPerPixel;

  /** The style that puts an element on a lane. */
  span(start, end) {
    const left = Math.max(start, this.from);
    const right = Math.min(end, this.to);
    return { left: percent((left - this.from) / this.length), width: percent((right - left) / this.length) };
  }

  /**
   * A round time near this pixel, or one that puts the load directly beside another or beside downtime.
   * @param {Load} load
   */
  startAt(x, autoclave, load = null) {
    const { plant, loads } = this.board;
    const minutes = load ? load.end - load.start : 0;
    const others = [...loads.values()].filter((other) => other.autoclave === autoclave && other.name !== load?.name);
    const { closed = [], running = [] } = plant.autoclaves.find((each) => each.name === autoclave) ?? {};
    const taken = [
      ...others.map(({ start, end, changeover }) => ({
        start: start - (changeover.end - changeover.start),
        end: end + plant.changeover,
      })),
      ...running.map(({ start, end }) => ({ start, end: end + plant.changeover })),
      ...closed,
    ];
    const stops = [...taken.flatMap(({ start, end }) => (load ? [start - minutes, end] : [end])), load?.start ?? NaN];
    const step = [5, 15, 30].find((each) => each >= 2 * this.minutesPerPixel) ?? 60;
    const minute = snap(this.minuteAt(x), stops, 4 * this.minutesPerPixel, step);
    return { minute, text: stamp(minute) };
  }
}
