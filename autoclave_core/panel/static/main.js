// The board as a whole: its parts, its place in the window, and its tie to the kernel.
import { alarms, headline, statusBar, toolbar } from "./bars.js";
import { Board } from "./board.js";
import { details } from "./details.js";
import { fill, h } from "./dom.js";
import { gantt } from "./gantt.js";
import { loadPane } from "./load.js";
import { openFiles } from "./opening.js";
import { orderGrid } from "./orders.js";
import { reconciliation } from "./reconciliation.js";
import { say } from "./text.js";

const BEAT_MS = 4000;

function render({ model, el }) {
  const root = h("div.board", { tabIndex: -1, data: { lmSuppressShortcuts: "true" } });
  const board = new Board(model, root);

  // A notebook clips what its cells hold, so the board has to leave its cell to fill the window.
  board.on("full", () => {
    // A notebook in a tab at the back must not cover the one in front.
    board.full ??= el.closest(".jp-NotebookPanel")?.checkVisibility() ?? true;
    root.lang = board.words.language;
    root.classList.toggle("ac-full", board.full);
    const home = board.full ? document.body : el;
    if (root.parentNode === home) return;
    home.append(root);
    root.focus();
  });

  const panes = h("div.panes", {}, orderGrid(board), loadPane(board), details(board));
  fill(
    el,
    fill(
      root,
      toolbar(board),
      alarms(board),
      reconciliation(board),
      headline(board),
      gantt(board),
      panes,
      statusBar(board),
    ),
  );

  // A button that is drawn again loses the focus, so in a full window the key counts wherever the focus is.
  function undoByKey(event) {
    const ours = root.isConnected && (root.contains(event.target) || (board.full && event.target === document.body));
    if (!ours || !(event.ctrlKey || event.metaKey)) return;
    if (event.target.closest("input") || root.querySelector("dialog")) return;
    const key = event.key.toLowerCase();
    if (key !== "z" && key !== "y") return;
    event.preventDefault(); // or the browser would also undo what was last typed in the search box
    board.ask(key === "y" || event.shiftKey ? "redo" : "undo");
  }

  // The board would otherwise hide the notebook, and look alive while nothing answers.
  function kernelStopped() {
    clearInterval(beating);
    root.remove();
    if (board.words) fill(el, h("p.stopped", { role: "alert" }, say("panel.kernel_stopped")));
  }

  const beating = setInterval(() => board.status && board.beat(), BEAT_MS);
  model.on("msg:custom", board.receive);
  model.on("comm_live_update", kernelStopped);
  window.addEventListener("keydown", undoByKey, true);
  board
    .ask("hello")
    .then(() => board.status?.unread && openFiles(board, board.plan ? "export" : "plant", board.status.unread));
  return () => {
    clearInterval(beating);
    model.off("msg:custom", board.receive);
    window.removeEventListener("keydown", undoByKey, true);
    root.remove();
  };
}

export default { render };
