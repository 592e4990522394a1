// Starts the page, and shows the view that the URL names.

import { alignView } from "./align.js";
import { dataView } from "./data.js";
import { isTyping, show } from "./dom.js";
import { pipelineView } from "./pipeline.js";
import { reviewView } from "./review.js";
import { go, onNavigation } from "./router.js";
import { searchView } from "./search.js";
import { languageName } from "./text.js";
import { translateView } from "./translate.js";
import { undo } from "./verdicts.js";
import { connect, watch, workspace } from "./workspace.js";

const VIEWS = new Map([
  ["search", searchView],
  ["translate", translateView],
  ["align", alignView],
  ["review", reviewView],
  ["data", dataView],
  ["pipeline", pipelineView],
]);

const main = document.getElementById("main");
let currentView = new AbortController();

function visit(values) {
  const name = VIEWS.has(values.get("view")) ? values.get("view") : "search";
  currentView.abort();
  currentView = new AbortController();
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.dataset.view === name ? "page" : null;
    if (link.ariaCurrent) document.title = `${values.get("q") || link.textContent} · phrasemill`;
  }
  show(main, VIEWS.get(name)(values, currentView.signal));
  scrollTo(0, 0);
  (main.querySelector("[data-focus]") ?? main).focus({ preventScroll: true });
}

document.addEventListener("keydown", (event) => {
  const isUndo = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key === "z";
  if (isUndo && !event.target.closest("input, textarea")) undo();
  if (event.key !== "/" || isTyping(event)) return;
  event.preventDefault();
  if (!main.querySelector("[role=search]")) go("./");
  main.querySelector("[role=search] input")?.select();
});

await connect();
show(document.getElementById("languages"), `${languageName("source")} → ${languageName("target")}`);
onNavigation(visit);
// The service may come back with another workspace.
const { pair } = workspace.status;
watch((status) => status.pair !== pair && location.reload());
