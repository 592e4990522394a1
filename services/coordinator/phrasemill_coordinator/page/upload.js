// Takes files, shows their pairs as the service understands them, and then sends them.

import { Refusal, corpusRoute, newKey, request } from "./api.js";
import { areDocuments, beginReview, memoryOf, review, reviewOf } from "./documents.js";
import { button, choice, field, h, note, show, table, waiting } from "./dom.js";
import { ask, load } from "./notices.js";
import { SIDES, counted, inLanguage, languageName, number } from "./text.js";
import { refresh, watch, workspace } from "./workspace.js";

const FORMATS = [
  ...["tmx", "xliff", "po", "mo", "qt", "tbx", "csv", "xlsx", "tsv", "jsonl", "parquet", "text"],
  ...["android", "strings", "xcstrings", "properties", "json", "resx"],
];
const PREVIEWED = 8;

export function rejectTable(rejects) {
  const row = ({ file, line, reason, text }) =>
    h("tr", null, h("td", null, h("bdi", null, file), `, line ${line}`), h("td", null, reason), h("td", { dir: "auto" }, text));
  return table(["Place", "Reason", "Text"], h("tbody", null, rejects.map(row)));
}

export function uploader(signal) {
  const container = h("div", { id: "upload", tabindex: -1 });
  const take = async ([...files]) => {
    if (!files.length || !(await mayEndReview())) return;
    show(container, (areDocuments(files) ? alignment : uploadForm)(files, container, signal));
  };
  if (review.state) show(container, heading(review.state.files), reviewForm(container, signal));
  const picker = h("input", { type: "file", multiple: true, class: "unseen", onchange: () => (take(picker.files), (picker.value = "")) });
  const zone = h(
    "label",
    { class: "drop" },
    picker,
    h("b", null, "Drop a file here, or choose one"),
    h("span", { class: "muted" }, "TMX, XLIFF, PO, TBX, Excel, CSV, JSON Lines, Parquet, text, a program's messages or zip. Or a document and its translation, as DOCX, HTML, Markdown, subtitles or text. You will see its pairs before anything is stored."),
  );
  // Listen on the whole page, or the browser would open a file that missed the zone.
  for (const type of ["dragover", "dragleave", "drop"]) {
    const listener = (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      if (type === "drop") take(event.dataTransfer.files);
    };
    document.addEventListener(type, listener, { signal });
  }
  return [zone, container];
}

/** To a browser, a file that it cannot read fails just as a lost connection does. */
async function checkReadable(files) {
  for (const file of files) {
    await file.slice(0, 1).arrayBuffer().catch(() => {
      throw new Refusal(`${file.name} is a folder, or has changed. Choose it again; zip a folder first.`);
    });
  }
}

async function mayEndReview() {
  const content = h("p", null, "The changes that you have made to these documents' pairs will be lost.");
  const question = { title: "Leave these documents?", content, confirm: "Leave", cancel: "Stay", isDestructive: true };
  if (review.state?.history.length && !(await ask(question))) return false;
  review.state = null;
  return true;
}

const heading = (files) => h("h3", null, h("bdi", null, files.map((file) => file.name).join(", ")));

function send(files, route, doing, options, container) {
  const [body, bar] = [new FormData(), h("progress", { "aria-label": "Sending" })];
  for (const file of files) body.append("file", file);
  show(container, h("div", { class: "line" }, bar, waiting(doing)));
  const progress = ({ loaded, total }) => (loaded < total ? (bar.value = loaded / total) : bar.removeAttribute("value"));
  return request("POST", route, { ...options, body, progress, check: () => checkReadable(files) });
}

function alignment(files, container, signal, encoding) {
  const found = h("div");
  load(found, async () => {
    const doing = "Aligning the sentences… A service's first documents can take a minute.";
    const reply = await send(files, "document-alignments", doing, { query: { encoding }, signal }, found);
    if (!found.isConnected) return null;
    beginReview(files, reply);
    return reviewForm(container, signal);
  });
  return [heading(files), found];
}

function reviewForm(container, signal) {
  const { state } = review;
  const { parts, count } = confirmation(state.files, () => [memoryOf(state)], { input_format: "tmx" }, container, signal);
  return [reviewOf(state, count), parts];
}

function uploadForm(files, container, signal) {
  const found = h("div");
  const controls = {
    input_format: choice([["", "Found from the content"], ...FORMATS.map((name) => [name, name])]),
    encoding: h("input", { placeholder: "Such as gb18030" }),
    columns: h("input", { placeholder: "Such as 2,3 or Chinese,English" }),
    unconfirmed: choice([["false", "Skip them"], ["true", "Take them"]]),
  };
  const options = () => Object.fromEntries(Object.entries(controls).map(([name, control]) => [name, control.value.trim()]));

  function preview(event) {
    event?.preventDefault();
    const query = options();
    load(found, async () => {
      const reply = await send(files, corpusRoute("preview", "/files"), "Reading…", { query: { ...query, preview: true }, signal }, found);
      const { parts, count } = confirmation(files, () => files, query, container, signal);
      count(reply.accepted);
      return [pairPreview(reply), parts];
    });
  }

  const fields = [field("Format", controls.input_format), field("Encoding", controls.encoding), field("Columns", controls.columns)];
  fields.push(field("Unconfirmed segments", controls.unconfirmed));
  const again = h("form", { class: "fields", onsubmit: preview }, fields, h("button", null, "Read again"));
  const align = () => show(container, alignment(files, container, signal, options().encoding));
  const mayBeDocuments = files.length > 1 || /\.zip$/i.test(files[0].name);
  preview();
  return [
    heading(files),
    found,
    mayBeDocuments && h("div", { class: "line" }, note("Texts that do not translate each other line by line?"), button("Align their sentences", align, { class: "quiet" })),
    h("details", null, h("summary", null, "Not read as you expected?"), again),
  ];
}

const notesOf = (notes) => h("ul", { class: "notes muted" }, notes.map((text) => h("li", null, text)));

function pairPreview({ accepted, rejected, notes, first_pairs: pairs, first_rejects: rejects }) {
  const row = (pair) => h("tr", null, SIDES.map((side) => h("td", inLanguage(side), pair[side])));
  const shown = table(SIDES.map(languageName), h("tbody", null, pairs.slice(0, PREVIEWED).map(row)));
  shown.classList.add("preview");
  return [
    h("p", { role: "status" }, h("b", null, counted(accepted, "pair")), accepted > PREVIEWED ? ". These are the first:" : ":"),
    shown,
    notesOf(notes),
    rejected > 0 && h("details", null, h("summary", null, `${counted(rejected, "line")} will be left out`), rejectTable(rejects)),
  ];
}

/** Returns the form that stores what `stored` gives, and a function that sets its number of pairs. */
function confirmation(files, stored, options, container, signal) {
  const stem = files[0].name.replace(/\.(gz|bz2|xz)$/i, "").replace(/(.)\.[^.]*$/, "$1");
  const mode = choice([["append", "Add to it"], ["replace", "Replace it"]]);
  const [whenUsed, outcome] = [field("That name is in use", mode), h("div")];
  const compare = () => (whenUsed.hidden = !workspace.status.corpora.some((corpus) => corpus.name === name.value.trim()));
  const name = h("input", { value: stem, required: true, dir: "auto", pattern: "(?![. ]*$)[^\\/]+", title: "A name with no slash", oninput: compare });
  const headers = newKey();

  // An upload goes on even if the view is left.
  async function store() {
    const [corpus, query] = [name.value.trim(), { ...options, mode: whenUsed.hidden ? "new" : mode.value }];
    form.inert = true;
    container.focus();
    const reply = await send(stored(), corpusRoute(corpus, "/files"), "Storing…", { query, headers }, outcome).finally(() => (form.inert = false));
    if (review.state?.files === files) review.state = null;
    await refresh();
    if (!form.isConnected) return;
    show(container, ingestProgress(corpus, reply, signal));
  }

  const onsubmit = (event) => {
    event.preventDefault();
    load(outcome, store);
  };
  const add = h("button", { class: "primary" });
  const cancel = async () => (await mayEndReview()) && (show(container), container.focus());
  const form = h("form", { class: "fields", onsubmit }, field("Corpus name", name), whenUsed, add, button("Cancel", cancel));
  compare();
  const count = (pairs) => Object.assign(add, { textContent: `Add ${counted(pairs, "pair")}`, disabled: !pairs });
  return { parts: [form, outcome], count };
}

function ingestProgress(name, { accepted, notes }, signal) {
  if (!accepted) return [h("p", { role: "status" }, "Nothing was added."), notesOf(notes)];
  const [bar, text] = [h("progress", { max: accepted, "aria-label": "Pairs that are searchable" }), h("p", { role: "status" })];
  const done = new AbortController();
  watch(({ corpora }) => {
    const pending = corpora.find((corpus) => corpus.name === name)?.pending ?? 0;
    bar.value = Math.max(accepted - pending, 0);
    if (pending) return show(text, `Stored. Aligning: ${number(bar.value)} of ${counted(accepted, "pair")}…`);
    show(text, `Done: ${counted(accepted, "pair")} searchable. `, h("a", { href: "./" }, "Search"), " or ", h("a", { href: "?view=review" }, "review the glossary"), ".");
    done.abort();
  }, AbortSignal.any([signal, done.signal]));
  return h("div", { class: "arrival" }, bar, text);
}
