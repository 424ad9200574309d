// Pages to read and print. JupyterLab's own viewer cannot print, so they are displayed here, with scripts switched off.
import { dialog } from "./dialog.js";
import { button, field, h } from "./dom.js";
import { period } from "./forms.js";
import { DAY, picked, say } from "./text.js";

function viewer(board, title, controls) {
  const frame = h("iframe", { title, sandbox: "allow-same-origin allow-modals" });
  const print = h("button.main", { type: "button", disabled: true, onclick: () => frame.contentWindow.print() }, say("panel.print"));
  const opened = dialog(board, { title, body: [h("div.actions", {}, controls, h("span.grow"), print), frame], wide: true });
  // Links in such a frame would lead to JupyterLab itself.
  const follow = (event) => {
    const href = event.target.closest("a")?.getAttribute("href");
    if (!href) return;
    event.preventDefault();
    if (href.startsWith("#")) frame.contentDocument.getElementById(decodeURIComponent(href.slice(1)))?.scrollIntoView();
    else show("saved_page", [href.split("#")[0]]);
  };
  frame.onload = () => frame.contentDocument.addEventListener("click", follow);
  async function show(...request) {
    print.disabled = true;
    const { value } = await opened.attempt(board.ask(...request));
    frame.srcdoc = value ?? "";
    print.disabled = !value;
  }
  return show;
}

export function printToday(board) {
  const { today } = board.status;
  const times = period(today, today + DAY);
  const draw = () => times.every(([, each]) => each.value) && show("printed_page", times.map(([, each]) => picked(each)));
  const show = viewer(board, say("panel.print_today"), times.map((pair) => field(...pair)));
  let typing;
  for (const [, each] of times) {
    each.onchange = () => {
      clearTimeout(typing);
      typing = setTimeout(draw, 500);
    };
  }
  draw();
}

export function report(board) {
  const home = () => show("saved_page", ["report.html"]);
  const show = viewer(board, board.status.report, button(say("panel.report"), home));
  home();
}
