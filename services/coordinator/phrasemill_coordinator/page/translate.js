// The view that translates a sentence, shows its matches and terms, and stores a correction.

import { Refusal, corpusRoute, get, newKey, post } from "./api.js";
import { button, card, field, h, note, sendOnEnter, show, waiting } from "./dom.js";
import { load, toast, tryAction } from "./notices.js";
import { address, go } from "./router.js";
import { example, inLanguage, languageName, phrase, place, sentence } from "./text.js";
import { welcome } from "./welcome.js";
import { workspace } from "./workspace.js";

const MAX_LENGTH = 2000; // The text is in the view's URL.
const TRANSLATIONS = 4;
const WAIT_SECONDS = 30;
const METHODS = { stored: "Stored", repaired: "Repaired from a match", phrases: "Put together from examples", copied: "Copied" };
const ORIGINS = { term: "A pinned term.", copy: "Copied from the text." };
const VERDICTS = { pin: "Pinned", accept: "Accepted" };

let corrections = "corrections"; // The corpus, which is kept from one sentence to the next.

const percent = (share) => `${Math.floor(share * 100 + 1e-6)}%`;

export function translateView(values, signal) {
  if (!workspace.searchable) return welcome(signal);
  const text = (values.get("q") ?? "").slice(0, MAX_LENGTH).trim();
  const top = [h("h1", null, "Translate"), sourceForm(text)];
  if (!text) return top;
  const [translated, explained, matched, terms] = [h("div", { "aria-live": "polite" }), h("div"), h("div"), h("aside")];
  const refresh = () => {
    show(translated, waiting("Translating… A service's first translation can take a minute."));
    load(translated, async () => {
      const { translations, warnings } = await post("translations", { sentences: [text], nbest: TRANSLATIONS }, null, signal);
      show(explained, partsCard(translations[0]));
      return translationCard(translations[0], warnings, refresh, signal);
    });
    load(matched, async () => {
      const found = await post("matches", { text }, null, signal);
      show(terms, termsCard(found.terms));
      return matchesCard(found);
    });
  };
  refresh();
  return [top, h("div", { class: "with-aside" }, h("div", null, translated, matched), terms), explained];
}

function sourceForm(text) {
  const attributes = { ...inLanguage("source"), rows: 2, required: true, maxlength: MAX_LENGTH, "data-focus": true };
  const box = h("textarea", { ...attributes, onkeydown: sendOnEnter }, text);
  const onsubmit = (event) => {
    event.preventDefault();
    go(address({ view: "translate", q: box.value.trim() }));
  };
  const line = h("div", { class: "line" }, h("button", { class: "primary" }, "Translate"), note("It is put together from this workspace's own pairs. Check it before you use it."));
  return h("form", { class: "card writing", onsubmit }, field(languageName("source"), box), line);
}

function translationCard(translation, warnings, refresh, signal) {
  const { source, target, method, similarity, alternatives, unknown } = translation;
  const box = h("textarea", { ...inLanguage("target"), rows: 2, required: true }, target);
  const corpus = h("input", { value: corrections, required: true, size: 12 });
  const save = h("button", null, "Store as a new pair");
  const onsubmit = async (event) => {
    event.preventDefault();
    save.disabled = true;
    const isStored = await tryAction(() => store((corrections = corpus.value.trim()), { source, target: box.value }, signal));
    save.disabled = false;
    if (isStored) toast("Stored in ", h("bdi", null, corrections), ". Similar sentences now follow it.");
    if (isStored) refresh();
  };
  const choose = (other) => () => Object.assign(box, { value: other }).focus();
  const others = alternatives.map((other) => h("li", null, button(phrase("target", other), choose(other), { class: "quiet" })));
  const form = h(
    "form",
    { class: "writing", onsubmit },
    h("div", { class: "line" }, h("span", { class: "tag" }, METHODS[method]), note(`Best match: ${percent(similarity)}`)),
    field(`${languageName("target")}, to correct here`, box),
    unknown.length > 0 && note("No example has: ", unknown.map((word, k) => [k > 0 && ", ", phrase("source", word)])),
    [...warnings, ...translation.warnings].map((warning) => note(warning)),
    others.length > 0 && h("details", null, h("summary", null, "Other translations"), h("ul", { class: "others" }, others)),
    h("div", { class: "fields" }, field("Corpus", corpus), save),
  );
  return card("Translation", form);
}

/** Resolves once the pair is searchable, or has been waited for long enough. */
async function store(corpus, pair, signal) {
  const { batches, rejected } = await post(corpusRoute(corpus, "/pairs"), { pairs: [pair] }, null, signal, newKey());
  if (rejected.length) throw new Refusal(`It was not stored: ${rejected[0].reason}.`);
  await get(corpusRoute(corpus, "/pending"), { first: batches[0], last: batches[1], wait: WAIT_SECONDS }, signal);
}

function matchesCard({ text, matches, complete }) {
  const item = (match) =>
    h(
      "li",
      null,
      h("div", { class: "line" }, h("b", null, percent(match.similarity)), place(match)),
      match.text_marks.length > 0 && h("div", { class: "asked muted" }, h("span", null, "Yours:"), sentence("source", text, match.text_marks)),
      example(match),
    );
  const none = complete ? "No stored sentence is much like this one." : "None yet: the workspace is still being indexed.";
  return card("Matches", matches.length ? h("ol", { class: "sentences matches" }, matches.map(item)) : note(none));
}

function termsCard(terms) {
  const item = ({ source, target, verdict, rejected }) => {
    const wrong = rejected.length > 0 && h("span", { class: "muted" }, "Not ", rejected.map((one, k) => [k > 0 && ", ", phrase("target", one)]));
    const line = h("span", { class: "line" }, phrase("source", source), verdict && h("span", { class: "tag" }, VERDICTS[verdict]));
    return h("li", null, h("a", { href: address({ q: source }) }, line, h("b", null, phrase("target", target)), wrong));
  };
  return card("Terms", terms.length ? h("ul", { class: "related" }, terms.map(item)) : note("It has none of the glossary's terms."));
}

function partsCard({ parts }) {
  const item = (part) =>
    h(
      "li",
      null,
      h("div", { class: "line" }, phrase("source", part.source), "→", h("b", null, phrase("target", part.target)), part.example && place(part.example)),
      part.example ? example(part.example) : note(ORIGINS[part.origin]),
    );
  return parts.length > 0 && card("Where each part came from", h("ol", { class: "sentences parts" }, parts.map(item)));
}
