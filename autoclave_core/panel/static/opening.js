// Opening a plant, today's export or a saved plan. Python holds the files as a draft until the user presses Open.
/** @import { Board } from "./board.js" */
import { dialog } from "./dialog.js";
import { button, field, fill, h, select } from "./dom.js";
import { drawReading } from "./reading.js";
import { say } from "./text.js";

/**
 * @param {Board} board
 * @param {"plant" | "export" | "plan"} purpose
 * @param {string} source a path to begin with
 */
export async function openFiles(board, purpose, source = "") {
  const { value: found } = await board.ask("sources");
  const shown = h("div.mapping");
  let asked = 0;
  let lookedAt = "";

  /**
   * Only the last answer is drawn, as an earlier one would set a list back while the user moves through it.
   * @param {"inspect" | "upload" | "choose"} question
   */
  async function ask(question, args, buffers = []) {
    const mine = ++asked;
    if (question !== "choose") {
      opened.main.disabled = true;
      fill(shown);
    }
    const { value, error } = await opened.attempt(board.ask(question, args, buffers));
    if (mine !== asked || error) return;
    if (value) drawReading(shown, value, choose);
    else fill(shown, h("p.verdict", { role: "status" }, say("panel.map_plan")));
    opened.main.disabled = value?.verdict === "refused";
  }

  // A name is sent as the user leaves it for Open, and that click must not find the dialog busy.
  const choose = (choice) => (choice.what === "name" ? board.ask("choose", [choice]) : ask("choose", [choice]));

  async function upload() {
    const chosen = [...files.files];
    const buffers = await Promise.all(chosen.map((file) => file.arrayBuffer()));
    files.value = ""; // or the same file, once fixed, could not be sent again
    if (!chosen.length) return;
    listed.value = "";
    path.value = "";
    const names = chosen.map((file) => file.name);
    path.placeholder = names.join(", ");
    ask("upload", [purpose, names], buffers);
  }

  function look(at) {
    if (!at) return;
    lookedAt = at;
    path.value = at;
    listed.value = paths.includes(at) ? at : "";
    ask("inspect", [purpose, at]);
  }

  const paths = purpose === "plan" ? found.plans : found.plants;
  const listed = select([["", say("panel.choose")], ...paths], "", { onchange: () => look(listed.value) });
  const path = h("input", { type: "text", onchange: () => look(path.value) });
  const files = h("input", { type: "file", multiple: purpose !== "plan", hidden: true, onchange: upload });
  const savedPlan = () => {
    opened.close();
    openFiles(board, "plan");
  };
  const opened = dialog(board, {
    title: say(`panel.open_${purpose}`),
    body: [
      h("p", {}, say(`panel.open_${purpose}_hint`)),
      h(
        "div.actions",
        {},
        field(say("panel.in_folder"), listed),
        field(say("panel.path"), path),
        files,
        button(say("panel.upload"), () => files.click()),
      ),
      shown,
    ],
    action: say("panel.use"),
    submit: () => board.ask("confirm_opening"),
    more: purpose === "plant" && button(say("panel.open_plan"), savedPlan),
    wide: true,
  });
  opened.main.disabled = true;
  opened.element.addEventListener("close", () => board.ask("discard"));
  opened.element.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
    event.preventDefault(); // Enter displays what was typed; it does not open the files yet
    if (event.target === path && path.value === lookedAt) look(path.value); // the file may have been mended
    event.target.blur();
  });
  look(source);
}
