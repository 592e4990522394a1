// The search box, with suggestions while typing.

import { get } from "./api.js";
import { h, show } from "./dom.js";
import { address, go } from "./router.js";
import { count, languageName, phrase } from "./text.js";

export const LONGEST = 200; // Characters that the routes take.
const LULL_MILLISECONDS = 80;

export function searchBox(text, signal) {
  let found = [];
  let active = -1;
  let timer;
  let asking = new AbortController();

  const search = (q) => go(address({ q: q.trim() }));

  function activate(place) {
    active = place;
    [...list.children].forEach((option, k) => (option.ariaSelected = String(k === place)));
    if (place < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", `suggestion-${place}`);
  }

  function offer(suggestions) {
    clearTimeout(timer);
    asking.abort();
    found = suggestions;
    const option = (one, k) =>
      h("li", { id: `suggestion-${k}`, role: "option", onclick: () => search(one.text) }, phrase(one.side, one.text), count(one.count));
    show(list, found.map(option));
    list.hidden = !found.length;
    input.ariaExpanded = String(!list.hidden);
    activate(-1);
  }

  function suggest() {
    clearTimeout(timer);
    asking.abort();
    activate(-1);
    if (!input.value.trim()) return offer([]);
    asking = new AbortController();
    // The search itself will explain a failure.
    const ask = () => get("suggestions", { q: input.value }, asking.signal).then(offer, () => {});
    timer = setTimeout(ask, LULL_MILLISECONDS);
  }

  function steer(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing || list.hidden || !(step || event.key === "Escape")) return;
    event.preventDefault();
    if (step) activate(((active + step + found.length + 2) % (found.length + 1)) - 1);
    else offer([]);
  }

  function submit(event) {
    event.preventDefault();
    search(found[active]?.text ?? input.value);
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
    maxlength: LONGEST,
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
    onkeydown: steer,
    onblur: () => offer([]),
  });
  input.setSelectionRange(text.length, text.length);
  signal.addEventListener("abort", () => offer([]));
  return h("form", { role: "search", onsubmit: submit }, input, h("button", { class: "primary" }, "Search"), list);
}
