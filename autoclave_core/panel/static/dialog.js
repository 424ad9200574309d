// A dialog over the board. It stays open, with all that was typed, when Python refuses it.
/** @import { Board } from "./board.js" */
import { button, fill, h } from "./dom.js";
import { say } from "./text.js";

/**
 * `submit()` gives Python's answer; with `stay` the dialog is not done. `more` are further buttons.
 * @param {Board} board
 * @param {{ title: string, body: any, action?: string, submit?: Function, more?: any, wide?: boolean }} options
 */
export function dialog(board, { title, body, action, submit, more, wide }) {
  const error = h("p.error", { role: "alert" });
  const main = action && h("button.main", { type: "submit" }, action);
  const close = () => element.close();

  /**
   * Wait for an answer, and display it here if it is a refusal.
   * @template {{ error?: string, stay?: boolean }} Answer
   * @param {Promise<Answer>} asked
   */
  async function attempt(asked) {
    element.ariaBusy = "true";
    const answer = await asked;
    element.ariaBusy = "false";
    fill(error, answer.error);
    return answer;
  }

  async function onsubmit(event) {
    event.preventDefault();
    if (element.ariaBusy === "true" || (event.submitter && event.submitter !== main)) return;
    const answer = await attempt(submit());
    if (!answer.error && !answer.stay) close();
  }

  const footer = h(
    "footer",
    {},
    more,
    h("span.grow"),
    button(say(action ? "panel.cancel" : "panel.close"), close),
    main,
  );
  const form = h("form", { onsubmit }, h("h3", {}, title), h("div.body", {}, body), error, footer);
  const element = h("dialog", { flags: { wide }, ariaLabel: title, onclose: () => element.remove() }, form);
  board.root.append(element);
  element.showModal();
  return { element, main, attempt, close };
}
