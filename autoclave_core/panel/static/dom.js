// Making elements. Children are nodes or text, never markup, so users' names stay text.

/**
 * `h("div.row.wide", { title }, ...children)`. `data`, `style` and `flags` (classes to switch on) are objects.
 * @param {string} selector
 * @param {Record<string, any>} [properties]
 */
export function h(selector, { data = {}, style = {}, flags = {}, ...properties } = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  for (const name of [...classes, ...Object.keys(flags).filter((flag) => flags[flag])])
    element.classList.add(`ac-${name}`);
  for (const [name, value] of Object.entries(data)) if (value != null) element.dataset[name] = value;
  Object.assign(element.style, style);
  return Object.assign(fill(element, children), properties);
}

/** Replace an element's children. Lists are flattened, and false and null are left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export const button = (text, onclick, more = {}) => h("button", { type: "button", onclick, ...more }, text);

export const field = (label, control, unit = null) =>
  h("label.field", {}, h("span", {}, label), control, unit && h("i", {}, unit));

/** Options are values, or pairs of value and label. */
export function select(options, value, more = {}) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  return h(
    "select",
    more,
    pairs.map(([each, label]) => h("option", { value: each, selected: each === value }, label)),
  );
}

/** @param {{ headings: string[], rows: any[][] }} contents */
export function table({ headings, rows }) {
  const line = (cell, values) =>
    h(
      "tr",
      {},
      values.map((value) => h(cell, {}, value)),
    );
  return h(
    "table.table",
    {},
    h("thead", {}, line("th", headings)),
    h(
      "tbody",
      {},
      rows.map((row) => line("td", row)),
    ),
  );
}

export const percent = (share) => `${100 * share}%`;

export const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

/** The nearest of `stops` if one is within `reach`, and else the nearest multiple of `step`. */
export function snap(value, stops, reach, step) {
  const near = stops.filter((stop) => Math.abs(stop - value) <= reach);
  return near.sort((a, b) => Math.abs(a - value) - Math.abs(b - value))[0] ?? Math.round(value / step) * step;
}
