// Users' text in its language and direction, and numbers as people read them.

import { h, unseen } from "./dom.js";
import { workspace } from "./workspace.js";

export const SIDES = ["source", "target"];
export const other = (side) => SIDES[1 - SIDES.indexOf(side)];

const RIGHT_TO_LEFT = ["Adlm", "Arab", "Hebr", "Mand", "Nkoo", "Rohg", "Samr", "Syrc", "Thaa", "Yezi"];
const names = new Intl.DisplayNames("en", { type: "language" });
const known = new Map();

function describeLanguage(lang) {
  try {
    const dir = RIGHT_TO_LEFT.includes(new Intl.Locale(lang).maximize().script) ? "rtl" : "ltr";
    return { lang, dir, name: names.of(lang) };
  } catch {
    return { lang, dir: "auto", name: lang };
  }
}

function language(side) {
  const { pair } = workspace.status;
  const code = pair.split(pair.includes(":") ? ":" : "-")[SIDES.indexOf(side)];
  if (!known.has(code)) known.set(code, describeLanguage(code));
  return known.get(code);
}

export const languageName = (side) => language(side).name;

export function inLanguage(side) {
  const { lang, dir } = language(side);
  return { lang, dir };
}

export const phrase = (side, text) => h("bdi", inLanguage(side), text);

export const both = ({ source, target }) => [phrase("source", source), " → ", phrase("target", target)];

/** The marks count code points, where JavaScript's strings count halves of some. */
export function sentence(side, text, marks = []) {
  const letters = [...text];
  const excerpt = (start, stop) => letters.slice(start, stop).join("");
  const parts = marks.map(([start, stop], k) => [
    excerpt(k ? marks[k - 1][1] : 0, start),
    h("mark", null, excerpt(start, stop)),
  ]);
  return h("p", inLanguage(side), parts, excerpt(marks.at(-1)?.[1] ?? 0));
}

/** Shows a sentence pair, as a link if it has an id. */
export function example(pair) {
  const sides = SIDES.map((side) => sentence(side, pair[side], pair[`${side}_marks`]));
  const href = pair.id && `?${new URLSearchParams({ view: "align", pair: pair.id })}`;
  return h(href ? "a" : "div", { class: "example", href }, sides);
}

export const examples = (pairs) => h("ul", { class: "examples" }, pairs.map((pair) => h("li", null, example(pair))));

export const place = ({ corpus, file, line }) =>
  h("span", { class: "place muted" }, h("bdi", null, corpus), " (", h("bdi", null, file.split("/").at(-1)), `, line ${line})`);

export const number = (value) => Math.round(value).toLocaleString("en");

export const counted = (value, one, many = `${one}s`) => `${number(value)} ${value === 1 ? one : many}`;

/** Rounds down, so that a hidden entry never seems to reach the threshold. */
export const twoDigits = (score) => (Math.floor(score * 100 + 1e-6) / 100).toFixed(2);

export function score(value) {
  const tone = value >= workspace.threshold ? "score" : "score low";
  return h("span", { class: tone, "--share": value, title: "Score" }, unseen("score "), twoDigits(value));
}

export const count = (value) =>
  h("span", { class: "count", title: "Occurrences" }, number(value), h("span", { "aria-hidden": "true" }, "×"), unseen(" times"));

export function labels(entry) {
  const text = [...new Set([entry.source_label, entry.target_label].filter(Boolean))].join(" → ");
  return text && h("span", { class: "tag", title: "Syntactic label" }, text);
}

export function bytes(size) {
  const power = Math.min(Math.max(Math.floor(Math.log10(size || 1) / 3), 1), 4);
  return `${(size / 1000 ** power).toFixed(power > 1 ? 1 : 0)} ${" kMGT"[power]}B`;
}
