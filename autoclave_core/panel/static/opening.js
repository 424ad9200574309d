// Opening a plant, today's export or a saved plan. A plant's file is first displayed as it was read.
/** @import { Board } from "./board.js" */
import { dialog } from "./dialog.js";
import { button, field, fill, h, select } from "./dom.js";
import { say } from "./text.js";

/**
 * `as` is "plant" or "export". `source` is a path to begin with.
 * @param {Board} board
 */
export async function openPlant(board, as, source = null) {
  const { value: found } = await board.ask("sources");
  const mapping = h("div.reading");
  let view;

  async function inspect(question, args, buffers) {
    opened.main.disabled = true;
    view?.remove();
    fill(mapping);
    const { value } = await opened.attempt(board.ask(question, args, buffers));
    if (!value) return;
    path.value = value.source;
    const manager = board.model.widget_manager;
    view = await manager.create_view(await manager.get_model(value.widget));
    fill(mapping, view.el);
    view.trigger("displayed");
    opened.main.disabled = false;
  }

  async function upload() {
    const chosen = [...files.files];
    const buffers = await Promise.all(chosen.map((file) => file.arrayBuffer()));
    files.value = ""; // or the same file, once fixed, could not be sent again
    if (chosen.length) inspect("upload", [chosen.map((file) => file.name)], buffers);
  }

  const look = ({ target }) => target.value && inspect("inspect", [target.value]);
  const plants = select([["", say("panel.choose")], ...found.plants], "", { onchange: look });
  const path = h("input", { type: "text", onchange: look });
  path.onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault(); // Enter displays the file; it does not open it yet
    path.blur();
  };
  const files = h("input", { type: "file", multiple: true, hidden: true, onchange: upload });
  const savedPlan = () => {
    opened.close();
    openPlan(board, found.plans);
  };
  const opened = dialog(board, {
    title: say(`panel.open_${as}`),
    body: [
      h("p", {}, say(as === "plant" ? "panel.open_plant_hint" : "panel.open_export_hint")),
      h(
        "div.actions",
        {},
        field(say("panel.in_folder"), plants),
        field(say("panel.path"), path),
        files,
        button(say("panel.upload"), () => files.click()),
      ),
      mapping,
    ],
    action: say("panel.use"),
    submit: () => board.ask(`open_${as}`, [path.value]),
    more: as === "plant" && found.plans.length > 0 && button(say("panel.open_plan"), savedPlan),
    wide: true,
  });
  opened.main.disabled = true;
  opened.element.addEventListener("close", () => view?.remove());
  if (source) inspect("inspect", [source]);
}

/** @param {Board} board */
function openPlan(board, plans) {
  const plan = select(plans);
  const submit = () => board.ask("open_plan", [plan.value]);
  dialog(board, {
    title: say("panel.open_plan"),
    body: field(say("panel.in_folder"), plan),
    action: say("panel.use"),
    submit,
  });
}
