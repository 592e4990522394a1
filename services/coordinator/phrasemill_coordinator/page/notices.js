// What the page says outside its views: troubles, brief news, and questions.

import { button, h, show } from "./dom.js";

const TOAST_MILLISECONDS = 7000;
const troubles = new Map();
let toastTimer;

/** Stays until it is given again with no text. */
export function trouble(topic, text) {
  if (troubles.get(topic) === text) return;
  if (text) troubles.set(topic, text);
  else troubles.delete(topic);
  const lines = [...new Set(troubles.values())].map((line) => h("p", { class: "column" }, line));
  show(document.getElementById("trouble"), lines);
}

export function toast(...content) {
  const place = document.getElementById("toast");
  show(place, h("div", null, content));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => show(place), TOAST_MILLISECONDS);
}

/** Resolves to whether it was confirmed. With no `cancel`, it cannot be dismissed. */
export function ask({ title, content, confirm, cancel, isGrave }) {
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
      h("button", { class: isGrave ? "grave" : "primary" }, confirm),
    );
    const form = h("form", { onsubmit: submit }, h("h2", null, title), content, buttons);
    const dialog = h("dialog", { "aria-label": title, onclose: close }, form);
    document.body.append(dialog);
    dialog.showModal();
  });
}

/** Shows what `make` gives, or why it failed. An older call for the same place is outdone. */
export async function load(place, make) {
  const turn = (place.turn = {});
  place.setAttribute("aria-busy", "true");
  let content;
  try {
    content = await make();
  } catch (error) {
    if (error.name === "AbortError") return;
    if (error.name !== "Refusal") throw error;
    const again = button("Try again", () => load(place, make));
    content = h("div", { class: "refusal", role: "alert" }, h("p", null, error.message), again);
  }
  if (place.turn !== turn) return;
  place.removeAttribute("aria-busy");
  show(place, content);
}

/** For an action that has no place of its own to fail in. Resolves to whether it was done. */
export async function attempt(action) {
  try {
    await action();
    return true;
  } catch (error) {
    if (error.name === "Refusal") toast(error.message);
    else if (error.name !== "AbortError") throw error;
    return false;
  }
}
