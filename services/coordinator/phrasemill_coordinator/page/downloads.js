// The form that downloads any export.

import { request } from "./api.js";
import { choice, field, h, note, show, waiting } from "./dom.js";
import { load } from "./notices.js";
import { bytes, twoDigits } from "./text.js";
import { watch, workspace } from "./workspace.js";

const TYPES = { xlsx: "Excel", csv: "CSV", tsv: "Tab-separated", tmx: "TMX", jsonl: "JSON Lines", parquet: "Parquet" };
const ANY = Object.keys(TYPES);
const ROWS = ANY.filter((type) => type !== "tmx");

// The format, its name, its file's name, the types that it can be saved as, and whether the
// entries' threshold applies to it.
const EXPORTS = [
  ["glossary", "Glossary", "glossary", ANY, true],
  ["tbx", "Glossary as TBX", "glossary.tbx", [], true],
  ["tbx-2008", "Glossary as TBX (2008)", "glossary.tbx", [], true],
  ["deepl", "Glossary for DeepL", "deepl", ["tsv", "csv"], true],
  ["inconsistent", "Inconsistently translated terms", "inconsistent", ANY, true],
  ["tsv", "All phrase pairs", "phrases", ANY, true],
  ["moses", "Moses phrase table", "phrase-table", [], false],
  ["reordering", "Moses reordering table", "reordering-table", [], false],
  ["arpa", "Language model (ARPA)", "lm.arpa", [], false],
  ["moses-system", "Whole Moses system", "moses-system.tar", [], false],
  ["corpus", "Sentence pairs that pass", "corpus", ANY, false],
  ["pair-scores", "Sentence pairs with scores", "pair-scores", ANY, false],
  ["verdicts", "Verdicts", "verdicts", ROWS, false],
  ["rejects", "Rejected lines", "rejects.tsv", [], false],
  ["links", "Word links", "corpus.links", [], false],
  ["spans", "Phrase spans", "corpus.spans", [], true],
  ["templates", "Reordering templates", "templates", ROWS, true],
  ["lex.f2e", "Word table (lex.f2e)", "lex.f2e", [], false],
  ["lex.e2f", "Word table (lex.e2f)", "lex.e2f", [], false],
  ["shortlist", "Marian shortlist", "lex.s2t", [], false],
  ["model", "Aligner model", "aligner.model", [], false],
];

function save(blob, name) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function downloads(signal) {
  const [type, corpus, entries] = [choice([]), choice([]), choice([["", `Score ≥ ${twoDigits(workspace.threshold)}`], ["all", "Hidden ones too"]])];
  const kind = choice(EXPORTS.map((row) => row.slice(0, 2)), { onchange: updateFields });
  const [typeField, entriesField, outcome] = [field("File type", type), field("Entries", entries), h("div")];

  function updateFields() {
    const [, , , types, isFiltered] = EXPORTS[kind.selectedIndex];
    show(type, types.map((value) => h("option", { value }, TYPES[value])));
    [typeField.hidden, entriesField.hidden] = [!types.length, !isFiltered];
  }

  // A download goes on even if the view is left.
  async function download() {
    const [format, , stem, , isFiltered] = EXPORTS[kind.selectedIndex];
    const name = type.value ? `${stem}.${type.value}` : stem;
    const selection = entries.value ? { all: true } : { min_score: workspace.minScore };
    const query = { format, file_type: type.value !== "tsv" && type.value, corpus: corpus.value, ...(isFiltered && selection) };
    const message = waiting(`Making ${name}…`);
    show(outcome, message);
    start.ariaDisabled = "true";
    const progress = ({ loaded }) => show(message, `Making ${name}: ${bytes(loaded)}…`);
    const blob = await request("GET", "export", { query, type: "blob", progress }).finally(() => (start.ariaDisabled = null));
    save(blob, name);
    return h("div", { role: "status" }, note(`Saved ${name} (${bytes(blob.size)}).`));
  }

  let names;
  watch(({ corpora }) => {
    const [chosen, now] = [corpus.value, corpora.map(({ name }) => name)];
    if (names === (names = JSON.stringify(now))) return;
    show(corpus, h("option", { value: "" }, "All"), now.map((value) => h("option", { value, selected: value === chosen }, value)));
  }, signal);

  const onsubmit = (event) => {
    event.preventDefault();
    if (!start.ariaDisabled) load(outcome, download);
  };
  const start = h("button", { class: "primary" }, "Download");
  updateFields();
  return [h("form", { class: "fields", onsubmit }, field("What", kind), typeField, entriesField, field("From corpus", corpus), start), outcome];
}
