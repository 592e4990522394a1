// The review view: lists to go through from the keyboard.

import { getWhenReady, get } from "./api.js";
import { MAX_QUERY_LENGTH } from "./box.js";
import { button, card, h, isTyping, note, show, waiting } from "./dom.js";
import { tryAction, load } from "./notices.js";
import { address } from "./router.js";
import { SIDES, count, examples, number, phrase, score } from "./text.js";
import { thresholdControl } from "./threshold.js";
import { isAbout, judge, undo, verdictControls } from "./verdicts.js";
import { welcome } from "./welcome.js";
import { workspace } from "./workspace.js";

const PAGE = 50;
const EXAMPLES = 3;
const LISTS = new Map([
  ["glossary", ["Glossary", "The terms most typical of your text come first.", "No term occurs twice yet. Add more text."]],
  ["uncertain", ["Least certain", "Frequent entries whose scores are near the filter’s threshold.", "No repeated entry is left to judge."]],
  ["verdicts", ["Verdicts", "All that reviewers have decided.", "Nobody has given a verdict yet."]],
]);
const VERDICT_KEYS = { a: "accept", r: "reject", p: "pin" };
const STEP_KEYS = { j: 1, arrowdown: 1, k: -1, arrowup: -1 };
const LEGEND = [["↓ J", "Next"], ["↑ K", "Previous"], ["A", "Accept"], ["R", "Reject"], ["P", "Pin as the first choice"], ["U", "Undo"]];

export function reviewView(values, signal) {
  if (!workspace.searchable) return welcome(signal);
  const kind = LISTS.has(values.get("list")) ? values.get("list") : "glossary";
  const tab = ([list, [title]]) =>
    h("a", { href: address({ view: "review", list }), "aria-current": list === kind && "page" }, title);
  const container = h("div", null, waiting("Going through the table. For a large one, this takes a minute…"));
  load(container, () => reviewList(kind, signal)).then(() => {
    if (document.activeElement.id === "main") container.querySelector("[aria-current]")?.focus({ preventScroll: true });
  });
  const key = ([keys, action]) => h("div", null, h("dt", null, keys.split(" ").map((one) => h("kbd", null, one))), h("dd", null, action));
  const legend = card("Keys", h("dl", { class: "keys" }, LEGEND.map(key)));
  legend.classList.add("for-keyboards");
  return [
    h("h1", null, "Review"),
    h("div", { class: "with-aside" },
      h("div", null, h("div", { class: "tabs", role: "navigation", "aria-label": "Lists" }, [...LISTS].map(tab)), container),
      h("aside", null, thresholdControl(signal), legend),
    ),
  ];
}

/** Returns a function that fetches the page at an offset. */
function pages(kind, signal) {
  if (kind !== "verdicts") {
    return async (offset) => (await getWhenReady(`review/${kind}`, { offset, limit: PAGE }, signal)).result;
  }
  const every = get("verdicts", {}, signal);
  return async (offset) => ({ total: (await every).length, items: (await every).slice(offset, offset + PAGE) });
}

async function reviewList(kind, signal) {
  const [title, about, whenEmpty] = LISTS.get(kind);
  const [pageFrom, entries, list] = [pages(kind, signal), [], h("ol", { class: "card rows review", "aria-label": title })];
  const [progress, more] = [h("span", { class: "muted" }), button("Show more", () => tryAction(extend))];
  const seen = new Set();
  let [current, extending, pressed] = [0, null, Promise.resolve()];

  // The service may make the list again between two pages, without the entries just judged. So
  // each page overlaps the one before.
  async function nextPage() {
    const judged = entries.filter((entry) => entry.verdict).length;
    const size = entries.length;
    for (let offset = kind === "verdicts" ? size : size - judged, total = Infinity; offset < total && entries.length === size; offset += PAGE) {
      const page = await pageFrom(offset);
      for (const entry of page.items) {
        const key = JSON.stringify([entry.source, entry.target]);
        if (seen.has(key)) continue;
        seen.add(key);
        list.append(row(entry, entries.push(entry) - 1));
      }
      more.hidden = offset + PAGE >= (total = page.total);
      show(progress, `${number(entries.length)} of ${number(Math.max(total, entries.length))}`);
    }
  }

  const extend = () => (extending ??= nextPage().finally(() => (extending = null)));

  function row(entry, index) {
    const item = h("li", { tabindex: -1, onfocusin: () => index !== current && open(index) });
    const { badge, buttons } = verdictControls(entry, item, signal, () => move(1));
    const figures = entry.count != null && h("span", { class: "figures" }, score(entry.score), count(entry.count));
    const sides = h("span", { class: "both" }, SIDES.map((side) => phrase(side, entry[side])));
    item.append(h("div", { class: "line" }, sides, badge, figures), h("div", { class: "opened" }, h("div", { class: "uses" }), buttons));
    return item;
  }

  function open(index) {
    Object.assign(list.children[current], { ariaCurrent: null, tabIndex: -1 });
    const item = Object.assign(list.children[(current = index)], { ariaCurrent: "true", tabIndex: 0 });
    const [uses, { source, target, example }] = [item.querySelector(".uses"), entries[index]];
    if (uses.firstChild) return;
    show(uses, examples(example ? [example] : []));
    load(uses, async () => {
      const found = await get("examples", { source, target, limit: EXAMPLES }, signal);
      if (found.length || !example) return examples(found);
      // The corpus may have a term only with an article, and so no entry for it.
      return examples((await get("sentences", { q: `${source} ${target}`.slice(0, MAX_QUERY_LENGTH), limit: EXAMPLES }, signal)).examples);
    });
  }

  function moveTo(index) {
    list.children[index]?.focus({ preventScroll: true });
    list.children[index]?.scrollIntoView({ block: "nearest" });
    if (!more.hidden && index > entries.length - PAGE / 5) tryAction(extend);
  }

  const move = (step) => moveTo(current + step);

  // A key that follows an undo is meant for the entry that comes back.
  function press(event) {
    const isLatin = /^[ -~]+$/.test(event.key);
    const key = (isLatin ? event.key : event.code.replace("Key", "")).toLowerCase();
    const isOurs = key === "u" || Object.hasOwn(VERDICT_KEYS, key) || Object.hasOwn(STEP_KEYS, key);
    if (!isOurs || isTyping(event) || !(list.contains(event.target) || event.target.matches("main, body"))) return;
    event.preventDefault();
    if (!event.repeat || STEP_KEYS[key]) pressed = pressed.then(() => applyKey(key));
  }

  async function applyKey(key) {
    if (key === "u") {
      const restored = await undo();
      if (restored) moveTo(entries.findIndex((entry) => isAbout(entry, restored)));
    } else if (STEP_KEYS[key]) {
      move(STEP_KEYS[key]);
    } else {
      judge(entries[current], VERDICT_KEYS[key]);
      move(1);
    }
  }

  await extend();
  if (!entries.length) return h("div", { class: "card" }, note(whenEmpty));
  open(0);
  document.addEventListener("keydown", press, { signal });
  return [note(about), list, h("div", { class: "line" }, more, progress)];
}
