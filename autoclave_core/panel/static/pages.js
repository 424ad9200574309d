// Pages to read and print. JupyterLab's own viewer cannot print, so they are displayed here, with scripts switched off.
/** @import { Board } from "./board.js" */
import { dialog } from "./dialog.js";
import { field, h } from "./dom.js";
import { period } from "./forms.js";
import { DAY, picked, say } from "./text.js";

/** @param {Board} board */
function viewer(board, title, controls) {
  const frame = h("iframe", { title, sandbox: "allow-same-origin allow-modals" });
  const print = h(
    "button.main",
    { type: "button", disabled: true, onclick: () => frame.contentWindow.print() },
    say("panel.print"),
  );
  const opened = dialog(board, {
    title,
    body: [h("div.actions", {}, controls, h("span.grow"), print), frame],
    wide: true,
  });
  // As a blob, unlike with `srcdoc`, a page's links to its own parts work.
  async function show(question, args) {
    print.disabled = true;
    const { value } = await opened.attempt(board.ask(question, args));
    URL.revokeObjectURL(frame.src);
    frame.onload = () => (print.disabled = !value);
    frame.src = URL.createObjectURL(new Blob([value ?? ""], { type: "text/html" }));
  }
  opened.element.addEventListener("close", () => URL.revokeObjectURL(frame.src));
  return show;
}

/** @param {Board} board */
export function printToday(board) {
  const { today } = board.clock;
  const times = period(today, today + DAY);
  const draw = () =>
    times.every(([, each]) => each.value) &&
    show(
      "printed_page",
      times.map(([, each]) => picked(each)),
    );
  const show = viewer(
    board,
    say("panel.print_today"),
    times.map(([label, control]) => field(label, control)),
  );
  let typing;
  for (const [, each] of times) {
    each.onchange = () => {
      clearTimeout(typing);
      typing = setTimeout(draw, 500);
    };
  }
  draw();
}

/** @param {Board} board */
export const report = (board) => viewer(board, board.status.report, [])("saved_report", []);
