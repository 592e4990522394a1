// Every sentence pair that has some words, counted, a page at a time.

import { get } from "./api.js";
import { button, choice, h, note, show } from "./dom.js";
import { load } from "./notices.js";
import { counted, example, number, place } from "./text.js";
import { workspace } from "./workspace.js";

const PAGE = 20;

/** Resolves to a page. Words that are spelt alike count only if nothing else is found. */
export async function findSentences(asked, signal) {
  const found = await get("sentences", { ...asked, limit: PAGE }, signal);
  return found.total || asked.typos ? found : findSentences({ ...asked, typos: true }, signal);
}

/** Returns a card that starts with a page that has been found, and fetches the others. */
export function concordance(q, first, signal) {
  const [summary, pages] = [h("p", { class: "muted", role: "status" }), h("div")];
  const corpora = workspace.status.corpora.filter(({ pairs }) => pairs).map(({ name }) => [name, name]);
  const corpus = choice([["", "All corpora"], ...corpora], { "aria-label": "Corpus", onchange: () => turn(0) });
  const turn = (offset, typos) =>
    load(pages, async () => page(await findSentences({ q, offset, typos, corpus: corpus.value }, signal), offset));

  function page({ examples, total, phrase_total: together, typos, indexing }, offset) {
    const words = typos ? "words spelt like these" : "these words";
    const shown = total > PAGE && ` Showing ${number(offset + 1)} to ${number(offset + examples.length)}.`;
    const first = together > 0 && together < total && ` The first ${number(together)} have them together.`;
    show(summary, `${counted(total, "sentence pair")} with ${words}.`, first, shown, indexing && " More are being indexed.");
    const step = (label, to) =>
      button(label, () => turn(to, typos).then(() => pages.focus()), { disabled: to < 0 || to >= total });
    const items = examples.map((pair) => h("li", null, example(pair), corpora.length > 1 && place(pair)));
    const steps = total > PAGE && h("div", { class: "buttons" }, step("Previous", offset - PAGE), step("Next", offset + PAGE));
    return [h("ul", { class: "examples" }, items), steps];
  }

  pages.tabIndex = -1;
  show(pages, page(first, 0));
  const top = h("div", { class: "line" }, summary, corpora.length > 1 && corpus);
  return h("section", { class: "card sentences", "aria-label": "Sentences" }, top, pages, note("A * in a word stands for any letters."));
}
