// The search box, with suggestions while typing.

import { get } from "./api.js";
import { h, show } from "./dom.js";
import { address, go } from "./router.js";
import { count, languageName, phrase } from "./text.js";

export const MAX_QUERY_LENGTH = 200; // The most characters that the routes take.
const DEBOUNCE_MILLISECONDS = 80;

export function searchBox(text, signal) {
  let shown = [];
  let active = -1;
  let timer;
  let pending = new AbortController();

  const search = (q) => go(address({ q: q.trim() }));

  function activate(index) {
    active = index;
    [...list.children].forEach((option, k) => (option.ariaSelected = String(k === index)));
    if (index < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", `suggestion-${index}`);
  }

  function showSuggestions(suggestions) {
    clearTimeout(timer);
    pending.abort();
    shown = suggestions;
    const option = (suggestion, k) =>
      h("li", { id: `suggestion-${k}`, role: "option", onclick: () => search(suggestion.text) }, phrase(suggestion.side, suggestion.text), count(suggestion.count));
    show(list, shown.map(option));
    list.hidden = !shown.length;
    input.ariaExpanded = String(!list.hidden);
    activate(-1);
  }

  function suggest() {
    clearTimeout(timer);
    pending.abort();
    activate(-1);
    if (!input.value.trim()) return showSuggestions([]);
    pending = new AbortController();
    // The search itself will explain a failure.
    const ask = () => get("suggestions", { q: input.value }, pending.signal).then(showSuggestions, () => {});
    timer = setTimeout(ask, DEBOUNCE_MILLISECONDS);
  }

  function navigate(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing || list.hidden || !(step || event.key === "Escape")) return;
    event.preventDefault();
    if (step) activate(((active + step + shown.length + 2) % (shown.length + 1)) - 1);
    else showSuggestions([]);
  }

  function submit(event) {
    event.preventDefault();
    search(shown[active]?.text ?? input.value);
  }

  const label = `Search in ${languageName("source")} or ${languageName("target")}`;
  const list = h("ul", {
    id: "suggestions",
    role: "listbox",
    "aria-label": "Suggestions",
    hidden: true,
    onmousedown: (event) => event.preventDefault(), // The box keeps the focus.
  });
  const input = h("input", {
    type: "search",
    value: text,
    dir: "auto",
    maxlength: MAX_QUERY_LENGTH,
    placeholder: label,
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
    role: "combobox",
    "aria-label": label,
    "aria-autocomplete": "list",
    "aria-controls": list.id,
    "aria-expanded": "false",
    // On a phone, the keyboard would hide the results.
    "data-focus": !text || matchMedia("(hover: hover)").matches,
    oninput: suggest,
    onkeydown: navigate,
    onblur: () => showSuggestions([]),
  });
  input.setSelectionRange(text.length, text.length);
  signal.addEventListener("abort", () => showSuggestions([]));
  return h("form", { role: "search", onsubmit: submit }, input, h("button", { class: "primary" }, "Search"), list);
}
