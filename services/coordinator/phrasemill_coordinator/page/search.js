// The search view: a phrase's translations, and the sentences that have its words.

import { get } from "./api.js";
import { MAX_QUERY_LENGTH, searchBox } from "./box.js";
import { concordance, findSentences } from "./concordance.js";
import { button, card, h, note, unseen } from "./dom.js";
import { load } from "./notices.js";
import { address } from "./router.js";
import { SIDES, count, counted, examples, labels, languageName, other, phrase, score, twoDigits } from "./text.js";
import { verdictControls } from "./verdicts.js";
import { welcome } from "./welcome.js";
import { workspace } from "./workspace.js";

const TRANSLATIONS = 20;
const MAX_TRANSLATIONS = 500;
const WITH_ALL_EXAMPLES = 3; // Later translations have one.
const MORE_EXAMPLES = 20;

export function searchView(values, signal) {
  if (!workspace.searchable) return welcome(signal);
  const q = [...(values.get("q") ?? "").trim()].slice(0, MAX_QUERY_LENGTH).join("");
  const box = searchBox(q, signal);
  if (!q) return start(box);
  const asked = { q, all: values.has("all"), more: values.has("more") };
  const [found, beside] = [h("div", { id: "results", "aria-live": "polite" }), h("aside")];
  load(found, () => results(asked, signal)).then(() => load(beside, () => related(q, signal)));
  return [h("h1", { class: "unseen" }, "Search"), box, h("div", { class: "with-aside" }, found, beside)];
}

function start(box) {
  const { phrases } = workspace.status;
  const sizes = `${counted(phrases, "phrase pair")} from ${counted(workspace.searchable, "sentence pair")}`;
  return h("section", { class: "start" }, h("h1", null, "How has it been translated?"), box, note(sizes));
}

async function results({ q, all, more }, signal) {
  const top = more ? MAX_TRANSLATIONS : TRANSLATIONS;
  const selection = all ? { all } : { min_score: workspace.minScore };
  const lookUp = (reverse) => get("phrases", { q, reverse, top: top + 1, ...selection }, signal);
  const [sentences, ...found] = await Promise.all([findSentences({ q }, signal), ...[false, true].map(lookUp)]);
  const hidden = note(
    all ? "Hidden translations are shown too. " : `Translations that score under ${twoDigits(workspace.threshold)} are hidden. `,
    h("a", { href: address({ q, all: !all }) }, all ? "Hide them" : "Show them"),
  );
  if (!found.flat().length) return withoutEntry(q, sentences, hidden, signal);
  // A name or a number may be on both sides. The side on which it is more frequent comes first.
  const weight = (k) => found[k].reduce((sum, entry) => sum + entry.count, 0);
  const sections = (weight(0) >= weight(1) ? [0, 1] : [1, 0]).map(
    (k) => found[k].length > 0 && translations(found[k].slice(0, top), SIDES[k], signal),
  );
  const hasMore = !more && found.some((entries) => entries.length > top);
  const rest = hasMore && h("a", { class: "button", href: address({ q, all, more: true }) }, "More translations");
  return [sections, rest, hidden, sentences.total > 0 && concordance(q, sentences, signal)];
}

function translations(entries, side, signal) {
  const direction = h("span", { class: "muted" }, `${languageName(side)} → ${languageName(other(side))}`);
  return h(
    "section",
    { class: "translations" },
    h("h2", null, phrase(side, entries[0][side]), direction),
    h("ol", { class: "card rows" }, entries.map((entry, index) => translation(entry, other(side), index, signal))),
  );
}

function translation(entry, side, index, signal) {
  const item = h("li", { class: "entry" });
  const { badge, buttons } = verdictControls(entry, item, signal);
  const shown = entry.examples.slice(0, index < WITH_ALL_EXAMPLES ? undefined : 1);
  const { source, target } = entry;
  const fetchMore = async () => examples(await get("examples", { source, target, limit: MORE_EXAMPLES }, signal));
  const showMore = () => load(uses, fetchMore).then(() => uses.querySelector("a")?.focus({ preventScroll: true }));
  const uses = h("div", null, examples(shown), entry.count > shown.length && button("More examples", showMore, { class: "quiet" }));
  const isHidden = !entry.verdict && entry.score < workspace.threshold;
  const title = h("h3", null, phrase(side, entry[side]));
  const tags = [labels(entry), isHidden && h("span", { class: "tag" }, "Hidden"), badge];
  item.append(h("div", { class: "line" }, title, tags, h("span", { class: "figures" }, score(entry.score), count(entry.count)), buttons), uses);
  return item;
}

function withoutEntry(q, sentences, hidden, signal) {
  const heading = (text) => h("h2", null, h("span", null, text, " “", h("bdi", null, q), "”"));
  const translate = h("a", { href: address({ view: "translate", q }) }, "Translate it, and see its fuzzy matches");
  if (!sentences.total) {
    const where = sentences.indexing ? "No sentence that has been indexed so far" : "No sentence";
    const advice = note(`${where} has these words. Try fewer, or another form of them. `, translate);
    return h("section", { class: "translations" }, heading("Nothing found for"), advice);
  }
  return h("section", { class: "translations" }, heading("No exact entry for"), concordance(q, sentences, signal), hidden, note(translate));
}

async function related(q, signal) {
  const found = await get("related", { q, min_score: workspace.minScore }, signal);
  const item = ({ side, entry }) => {
    const translated = h("span", { class: "muted" }, unseen(": "), phrase(other(side), entry[other(side)]));
    return h("li", null, h("a", { href: address({ q: entry[side] }) }, phrase(side, entry[side]), translated));
  };
  return found.length > 0 && card("Phrases that contain it", h("ul", { class: "related" }, found.map(item)));
}
