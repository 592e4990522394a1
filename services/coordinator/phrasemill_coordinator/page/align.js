// The view of one sentence pair, stored or typed: its links, phrase pairs and trees.

import { get, post } from "./api.js";
import { linkDiagram, treeDiagram } from "./diagrams.js";
import { card, field, h, note, sendOnEnter, show, waiting } from "./dom.js";
import { load } from "./notices.js";
import { address } from "./router.js";
import { SIDES, count, inLanguage, labels, languageName, phrase, place, score, sentence, twoDigits } from "./text.js";
import { onVerdict, verdictControls } from "./verdicts.js";
import { workspace } from "./workspace.js";

const NEGLIGIBLE = 0.005; // An effect on the score that rounds to nothing.

export function alignView(values, signal) {
  const [id, shown] = [values.get("pair"), h("div", { id: "pair" })];
  const threshold = { min_score: workspace.minScore };
  let [redraw, drawn] = [null, new AbortController()];
  const display = async (fetchPair) => {
    redraw = () =>
      load(shown, async () => {
        const pair = await fetchPair();
        drawn.abort();
        drawn = new AbortController();
        return pairDetails(pair, AbortSignal.any([signal, drawn.signal]));
      });
    show(shown, waiting("Aligning…"));
    await redraw();
    shown.querySelector(".sides")?.focus({ preventScroll: true });
  };
  // A verdict changes what is kept, and why.
  onVerdict(async () => {
    const name = shown.querySelector(".phrases li:focus-within")?.dataset.spans;
    await redraw?.();
    const item = name && shown.querySelector(`[data-spans="${name}"] details`);
    if (item) Object.assign(item, { open: true }).firstChild.focus();
  }, signal);
  const form = pairForm((sides) => {
    history.replaceState(null, "", address({ view: "align" }));
    display(() => post("alignments", sides, threshold, signal));
  }, !id);
  if (!id) return [h("h1", null, "Align a sentence pair"), h("div", { class: "card" }, form), shown];
  display(() => get(`pairs/${encodeURIComponent(id)}`, threshold, signal));
  const another = h("details", { class: "another" }, h("summary", null, "Align a pair of your own"), h("div", { class: "card" }, form));
  return [h("h1", null, "Sentence pair"), another, shown];
}

function pairForm(align, hasFocus) {
  const boxes = SIDES.map((side, k) =>
    h("textarea", { ...inLanguage(side), rows: 2, required: true, onkeydown: sendOnEnter, "data-focus": hasFocus && !k }),
  );
  const onsubmit = (event) => {
    event.preventDefault();
    align({ source: boxes[0].value, target: boxes[1].value });
  };
  return h(
    "form",
    { onsubmit },
    h("div", { class: "halves" }, SIDES.map((side, k) => field(languageName(side), boxes[k]))),
    h("div", { class: "line" }, h("button", { class: "primary" }, "Align"), note("It is not stored, and nothing is learnt from it.")),
  );
}

function pairDetails(pair, signal) {
  const diagram = linkDiagram(pair);
  const origin = pair.corpus != null && [" · from ", place(pair)];
  const trees = SIDES.filter((side) => pair[`${side}_tree`]).map((side) => treeDiagram(pair, side));
  const legend = note("A stronger line is a surer link. A dashed one is under 50%.");
  const lists = phraseLists(pair, diagram.highlight, signal);
  return [
    h(
      "div",
      { class: "card sides", tabindex: -1 },
      h("div", { class: "halves" }, SIDES.map((side) => sentence(side, pair[side]))),
      note(`Scores ${twoDigits(pair.score)} as a translation`, origin),
    ),
    h("div", { class: "halves anatomy" }, card("Word links", diagram.element, legend), card("Phrase pairs", lists)),
    trees.length ? card("Trees", h("div", { class: "halves" }, trees)) : note("This pair has no parse trees."),
  ];
}

function phraseLists({ phrases }, highlight, signal) {
  const size = ({ source_span: [start, end] }) => end - start;
  const ordered = phrases.toSorted((one, two) => one.source_span[0] - two.source_span[0] || size(one) - size(two));
  return [true, false].map((isKept) => {
    const items = ordered.filter((one) => one.kept === isKept).map((one) => phraseItem(one, highlight, signal));
    const title = `${isKept ? "Kept" : "Hidden"} (${items.length})`;
    return [h("h3", null, title), h("ul", { class: isKept ? "phrases" : "phrases hidden", "aria-label": title }, items)];
  });
}

function phraseItem(entry, highlight, signal) {
  const [on, off] = [() => highlight(entry), () => highlight(null)];
  const spans = `${entry.source_span} ${entry.target_span}`;
  const item = h("li", { "data-spans": spans, onpointerenter: on, onpointerleave: off, onfocusin: on, onfocusout: off });
  const { badge, buttons } = verdictControls(entry, item, signal);
  const factors = entry.factors.filter(({ effect }) => Math.abs(effect) >= NEGLIGIBLE);
  const [worst] = factors.toSorted((one, two) => one.effect - two.effect);
  const cause = !entry.kept && !entry.verdict && worst?.effect < 0 && `. Most against it: ${worst.name.toLowerCase()}`;
  const reason = h("span", { class: "reason muted" }, entry.reason, cause, ".");
  const summary = h(
    "summary",
    null,
    h("span", { class: "both" }, SIDES.map((side) => phrase(side, entry[side])), labels(entry), badge),
    h("span", { class: "figures" }, score(entry.score), count(entry.count)),
    !entry.kept && reason,
  );
  const effects = factors.map(({ name, effect }) =>
    h("div", null, h("dt", null, name), h("dd", { class: effect < 0 ? "against" : null }, `${effect < 0 ? "−" : "+"}${Math.abs(effect).toFixed(2)}`)),
  );
  const search = h("a", { href: address({ q: entry.source }) }, "All translations");
  item.append(h("details", null, summary, entry.kept && reason, h("dl", null, effects), h("div", { class: "line" }, search, buttons)));
  return item;
}
