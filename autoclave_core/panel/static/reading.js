// How a plant's files were read, with lists to say what the reader could not tell.
import { button, field, fill, h, select } from "./dom.js";
import { picked, picker, say } from "./text.js";

const FIRST_WORDS = 100; // a column that is read as the wrong one may have thousands
const TITLES = ["header", "values", "column", "form"];

/**
 * Draw again, keeping the focus, the scrolling and what is unfolded. `choose` takes a choice to Python.
 * @param {Reading} reading
 * @param {(choice: object) => void} choose
 */
export function drawReading(element, reading, choose) {
  const unfolded = new Set([...element.querySelectorAll("details[open]")].map((each) => each.dataset.part));
  const allWords = Boolean(element.dataset.allWords) && element.hasChildNodes();
  const focused = element.querySelector(":focus")?.name;
  const focusedAt = element.querySelector(":focus")?.getBoundingClientRect().top;
  const scroller = element.parentElement;
  const scrolled = scroller.scrollTop;
  element.dataset.allWords = allWords ? "yes" : "";

  /** @param {DropDown} list */
  function dropDown({ what, label, options, value }, about) {
    const onchange = ({ target }) => choose({ what, value: target.value, ...about });
    const pairs = options.map((option) => [option.value, option.text]);
    return select(pairs, value, { name: JSON.stringify({ what, ...about }), ariaLabel: label, onchange });
  }

  /** @param {Tick} tick */
  function tickBox(what, tick) {
    const onchange = ({ target }) => choose({ what, value: target.checked ? "yes" : "" });
    const box = h("input", { type: "checkbox", name: what, checked: tick?.ticked, onchange });
    return tick && h("label.field", {}, box, tick.label);
  }

  /** @param {HorizonEnd} end */
  function horizonField({ what, value }) {
    const box = picker(null, { name: what, value: value.replace(" ", "T") });
    box.onchange = () => choose({ what, value: picked(box) });
    return field(say(`panel.setting_${what}`), box);
  }

  const fold = (part, title, wanting, ...content) =>
    h("details", { data: { part }, open: wanting || unfolded.has(part) }, h("summary", {}, title), content);
  const cell = (text) => h("td", { title: text }, text);

  function showAllWords() {
    element.dataset.allWords = "yes";
    drawReading(element, reading, choose);
  }

  /** @param {ReadColumn} column */
  function columnRows(table, column) {
    const { position, header, samples, read, list, forms, words } = column;
    const about = { table, position };
    const formLists = forms.map((form) => dropDown(form, about));
    const lists = [h("td", {}, dropDown(list, about)), h("td", {}, formLists)];
    const listed = allWords ? words : words.slice(0, FIRST_WORDS);
    const wordRow = (text, control) => h("tr", {}, cell(""), cell(text), h("td", {}, control), cell(""));
    return [
      h("tr", { flags: { unread: !read } }, cell(header), cell(samples), lists),
      listed.map((each) => wordRow(each.word, dropDown(each.list, { ...about, word: each.word }))),
      listed.length < words.length && wordRow("…", button(say("panel.map_more_words"), showAllWords)),
    ];
  }

  /** @param {ReadTable} read */
  function tableFold({ table, summary, wanting, header, columns }) {
    const titles = TITLES.map((title) => h("th", {}, say(`panel.map_title_${title}`)));
    const rows = columns.map((column) => columnRows(table, column));
    const headerRow = header && field(header.label, dropDown(header, { table }));
    return fold(table, summary, wanting, headerRow, h("table", {}, h("tr", {}, titles), rows));
  }

  const refused = reading.verdict === "refused";
  const rename = ({ target }) => choose({ what: "name", value: target.value });
  const name = h("input", { type: "text", name: "name", value: reading.name, onchange: rename });
  const sheets = reading.sheets.map(({ table, list }) => field(list.label, dropDown(list, { table })));
  const notes = reading.notes.map((note) => h("p", {}, note));
  const options = element.querySelector(".ac-options") ?? h("div.options");
  const horizonHasFocus = reading.horizon.some(({ what }) => what === focused);
  if (!horizonHasFocus) {
    fill(
      options,
      reading.name != null && field(say("panel.map_name"), name),
      tickBox("joined", reading.joined),
      tickBox("saved", reading.offer),
      reading.horizon.map(horizonField),
    );
  }
  const outcome = [
    h(`p.verdict.${reading.verdict}`, { role: refused ? "alert" : "status" }, reading.text),
    h("p.quiet", {}, reading.verdict !== "read" && say("panel.map_hint")),
  ];
  const folds = [
    fold("sheets", say("panel.map_sheets"), reading.sheets_wanted, h("div.sheets", {}, sheets)),
    ...reading.tables.map(tableFold),
    fold("notes", say("panel.how_read"), false, notes),
  ];
  // The options stay in the page: a date picker that left it while being typed in would lose its place.
  if (!options.isConnected) element.append(options);
  for (const child of [...element.children]) if (child !== options) child.remove();
  options.before(...outcome);
  options.after(...folds);
  scroller.scrollTop = scrolled;
  const control = [...element.querySelectorAll("select, input")].find((each) => each.name === focused);
  if (!control) return;
  control.focus({ preventScroll: true });
  scroller.scrollTop += control.getBoundingClientRect().top - focusedAt; // it stays under the pointer
}
