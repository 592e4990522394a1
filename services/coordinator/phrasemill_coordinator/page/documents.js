// Has documents aligned, lets a person mend the pairs, and makes a file of those to be stored.

import { beadEditor, isKept, rowsOf } from "./beads.js";
import { h, note } from "./dom.js";
import { SIDES, inLanguage } from "./text.js";

const DOCUMENT_NAME = /\.(docx|x?html?|md|mdx|markdown|srt|vtt|sbv)$/i;
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\u3000-\u303f\uff00-\uff65ー]/u;

export const areDocuments = (files) => files.length > 1 && files.every((file) => DOCUMENT_NAME.test(file.name));

/** The review that is under way, which is still there when a person comes back to the view. */
export const review = { state: null };

addEventListener("beforeunload", (event) => review.state?.history.length && event.preventDefault());

export function beginReview(files, { documents, notes }) {
  review.state = { files, notes, warnings: documents.map((one) => one.warning).filter(Boolean), rows: rowsOf(documents), history: [] };
}

/** `onChange` is called with the number of pairs that would be added. */
export function reviewOf(state, onChange) {
  return [
    state.warnings.map((text) => h("p", { class: "refusal", role: "alert" }, text)),
    state.notes.map((text) => note(text)),
    beadEditor(state, () => onChange(state.rows.filter(isKept).length)),
  ];
}

const joined = (sentences) => sentences.reduce((text, next) => text + (UNSPACED.test(text.at(-1)) && UNSPACED.test(next[0]) ? "" : " ") + next);

/** Returns the kept pairs as a translation memory, with their places as `ingest` stores them. */
export function memoryOf({ files, rows }) {
  const xml = document.implementation.createDocument(null, "tmx");
  const element = (tag, attributes, ...children) => {
    const made = xml.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  };
  const [header, body] = [element("header", { creationtool: "phrasemill", srclang: inLanguage("source").lang }), element("body", {})];
  for (const row of rows.filter(isKept)) {
    const places = SIDES.map((side) => element("prop", { type: `x-${side}-place` }, `${row.files[side].file}, ${row.files[side].places[row[side][0]]}`));
    const text = (side) => joined(row[side].map((index) => row.files[side].sentences[index]));
    const sides = SIDES.map((side) => element("tuv", { "xml:lang": inLanguage(side).lang }, element("seg", {}, text(side))));
    body.append("\n", element("tu", {}, ...places, ...sides));
  }
  xml.documentElement.append(header, body);
  return new File([new XMLSerializer().serializeToString(xml)], files[0].name);
}
