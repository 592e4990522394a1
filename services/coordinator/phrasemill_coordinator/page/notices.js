// What the page says outside its views: errors, toasts and dialogs.

import { button, h, show } from "./dom.js";

const TOAST_MILLISECONDS = 7000;
const errors = new Map();
let toastTimer;

/** Shows an error on a topic, until it is called for that topic with no text. */
export function showError(topic, text) {
  if (errors.get(topic) === text) return;
  if (text) errors.set(topic, text);
  else errors.delete(topic);
  const lines = [...new Set(errors.values())].map((line) => h("p", { class: "column" }, line));
  show(document.getElementById("trouble"), lines);
}

export function toast(...content) {
  const container = document.getElementById("toast");
  show(container, h("div", null, content));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => show(container), TOAST_MILLISECONDS);
}

/** Resolves to whether it was confirmed. With no `cancel`, it cannot be dismissed. */
export function ask({ title, content, confirm, cancel, isDestructive }) {
  return new Promise((resolve) => {
    let isConfirmed = false;
    const submit = (event) => {
      event.preventDefault();
      isConfirmed = true;
      dialog.close();
    };
    const close = () => {
      if (!isConfirmed && !cancel) return dialog.showModal();
      dialog.remove();
      resolve(isConfirmed);
    };
    const buttons = h(
      "div",
      { class: "buttons" },
      cancel && button(cancel, () => dialog.close(), { autofocus: true }),
      h("button", { class: isDestructive ? "grave" : "primary" }, confirm),
    );
    const form = h("form", { onsubmit: submit }, h("h2", null, title), content, buttons);
    const dialog = h("dialog", { "aria-label": title, onclose: close }, form);
    document.body.append(dialog);
    dialog.showModal();
  });
}

/** Shows what `make` gives, or why it failed. Only the latest call for a container shows. */
export async function load(container, make) {
  const call = (container.latestCall = {});
  container.setAttribute("aria-busy", "true");
  let content;
  try {
    content = await make();
  } catch (error) {
    if (error.name === "AbortError") return;
    if (error.name !== "Refusal") throw error;
    const again = button("Try again", () => load(container, make));
    content = h("div", { class: "refusal", role: "alert" }, h("p", null, error.message), again);
  }
  if (container.latestCall !== call) return;
  container.removeAttribute("aria-busy");
  show(container, content);
}

/** Runs an action, and shows any refusal in a toast. Resolves to whether it was done. */
export async function tryAction(action) {
  try {
    await action();
    return true;
  } catch (error) {
    if (error.name === "Refusal") toast(error.message);
    else if (error.name !== "AbortError") throw error;
    return false;
  }
}
