// What a view shows while the workspace has nothing to search.

import { h, note, show, waiting } from "./dom.js";
import { go } from "./router.js";
import { counted, languageName } from "./text.js";
import { watch, workspace } from "./workspace.js";

const STEPS = [
  ["Add your translations", "A translation memory, a catalog, a spreadsheet or plain text, just as it is."],
  ["Search either language", "See how a phrase has been translated, and in which sentences."],
  ["Review and download", "Accept or reject terms, and take away a glossary or a phrase table."],
];

/** Returns the welcome screen, which reloads the view once there are pairs to search. */
export function welcome(signal) {
  const next = h("div", { class: "next" });
  let shown;
  watch(({ pending }) => {
    if (workspace.searchable) return go(location.href);
    if (pending === shown) return;
    const add = h("a", { class: "button primary", href: "?view=data" }, "Add a file");
    show(next, (shown = pending) ? waiting(`${counted(pending, "pair")} on the way…`) : add);
  }, signal);
  return h(
    "section",
    { class: "welcome" },
    h("h1", null, "Nothing here yet"),
    note(`This workspace turns ${languageName("source")} and ${languageName("target")} sentence pairs into phrases and terms.`),
    h("ol", null, STEPS.map(([title, text]) => h("li", { class: "card" }, h("h2", null, title), note(text)))),
    next,
    note("Or, in a terminal: ", h("code", null, "phrasemill ingest FILE")),
  );
}
