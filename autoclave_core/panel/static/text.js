// Words and times. A time is the plant's clock in minutes since 2000, treated as UTC so that no browser zone shifts it.
import { h } from "./dom.js";

export const DAY = 1440;
const EPOCH = Date.UTC(2000, 0, 1);
/** @type {Words["entries"]} */
let entries = {};
let days;

/** @param {Words} words */
export function useWords(words) {
  entries = words.entries;
  const locale = words.language === "zh" ? "zh-CN" : "en-GB";
  days = new Intl.DateTimeFormat(locale, { timeZone: "UTC", weekday: "short", day: "numeric", month: "short" });
}

export function say(code, values = {}) {
  return entries[code][values.count === 1 ? "one" : "many"].replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

export const number = (value, decimals = 0) => value.toLocaleString("en", { maximumFractionDigits: decimals });

const date = (minute) => new Date(EPOCH + minute * 60000);

/** As Python reads it: 2027-03-01 08:00. */
export const stamp = (minute) => (minute == null ? "" : date(minute).toISOString().slice(0, 16).replace("T", " "));
export const clock = (minute) => stamp(minute).slice(11);
export const day = (minute) => days.format(date(minute)).replace(",", "");
export const moment = (minute) => `${day(minute)} ${clock(minute)}`;

export const picker = (minute, more = {}) =>
  h("input", { type: "datetime-local", max: "9999-12-31T23:59", value: stamp(minute).replace(" ", "T"), ...more });
export const picked = (input) => input.value.replace("T", " ");
export const minuteOf = (input) => (input.valueAsNumber - EPOCH) / 60000;
