// Builds elements. A string always becomes a text node, so users' text is never markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name.startsWith("--")) element.style.setProperty(name, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) =>
  children.flat(Infinity).filter((child) => child !== false && child != null && child !== "");

export const h = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const show = (element, ...children) => element.replaceChildren(...present(children));

export const button = (label, onclick, attributes) =>
  h("button", { type: "button", onclick, ...attributes }, label);

export const field = (label, control) => h("label", { class: "field" }, h("span", null, label), control);

export const choice = (options, attributes) =>
  h("select", attributes, options.map(([value, label]) => h("option", { value }, label)));

export const card = (title, ...children) =>
  h("section", { class: "card", "aria-label": title }, h("h2", null, title), children);

export const note = (...children) => h("p", { class: "muted" }, children);

export const unseen = (text) => h("span", { class: "unseen" }, text);

export const waiting = (text) => h("p", { class: "waiting", role: "status" }, text);

export function table(headings, body) {
  const head = h("thead", null, h("tr", null, headings.map((text) => h("th", { scope: "col" }, text))));
  return h("div", { class: "scrolls" }, h("table", null, head, body));
}

export function isTyping(event) {
  const isChord = event.ctrlKey || event.metaKey || event.altKey;
  return isChord || event.isComposing || event.target.closest("input, textarea, select, dialog");
}

/** Makes Enter in a text box submit its form. With Shift, it starts a new line. */
export function sendOnEnter(event) {
  if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
  event.preventDefault();
  event.target.form.requestSubmit();
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
