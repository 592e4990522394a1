// Two aligned documents side by side, whose pairs can be merged, split and dropped.

import { button, h, note, show, unseen } from "./dom.js";
import { SIDES, counted, inLanguage, languageName, number, twoDigits } from "./text.js";

// As the service has them: a pair under the first is left out, and one under the second is marked.
const [MIN_SCORE, DOUBTFUL_SCORE] = [0.25, 0.8];
const PAGE_ROWS = 100;
const MAX_UNDONE = 200;

const isPair = (row) => row.source.length > 0 && row.target.length > 0;
export const isKept = (row) => isPair(row) && !row.isDropped;
const isDoubtful = (row) => !row.isChecked && (!isPair(row) || row.score < DOUBTFUL_SCORE);

/** Returns a row for each bead of some alignments. A row is never changed, so undo is a list. */
export const rowsOf = (documents) =>
  documents.flatMap((files) => files.beads.map((bead) => ({ ...bead, files, isDropped: bead.score < MIN_SCORE })));

/** Returns the rows that a person has made from some sentences, without any that is empty. */
const edited = ({ files }, ...parts) =>
  parts.filter(([s, t]) => s.length + t.length).map(([source, target]) => ({ files, source, target, isChecked: true }));

const merged = (row, next) => edited(row, SIDES.map((side) => [...row[side], ...next[side]]));

/** Splits off the first sentence of each side, or parts the two sides of a single pair. */
function split({ source, target, ...row }) {
  if (source.length === 1 && target.length === 1) return edited(row, [source, []], [[], target]);
  return edited(row, [source.slice(0, 1), target.slice(0, 1)], [source.slice(1), target.slice(1)]);
}

/** Moves the boundary between two rows on one side, by one sentence up or down. */
function moved(row, next, side, step) {
  const [all, at] = [[...row[side], ...next[side]], row[side].length + step];
  const [first, second] = [{ ...row, [side]: all.slice(0, at) }, { ...next, [side]: all.slice(at) }];
  return edited(row, [first.source, first.target], [second.source, second.target]);
}

/** `state` has the `rows` and their `history`, and outlives the view. */
export function beadEditor(state, onChange) {
  const [list, pages, summary] = [h("ol", { class: "beads" }), h("div", { class: "line" }), h("span", { role: "status" })];
  const onlyDoubtful = h("input", { type: "checkbox", onchange: () => draw(0) });
  const undo = button("Undo", () => ((state.rows = state.history.pop()), draw(), list.focus({ preventScroll: true })));
  let start = 0;

  function change(index, count, rows) {
    state.history = [...state.history.slice(-MAX_UNDONE), state.rows];
    state.rows = state.rows.toSpliced(index, count, ...rows.map((row) => ({ ...row, isShown: true })));
    draw();
    list.querySelector(`[data-index="${index}"]`)?.focus({ preventScroll: true });
  }

  const neighbour = (index, step) => state.rows[index + step]?.files === state.rows[index].files && state.rows[index + step];

  function cell(row, index, side) {
    const [above, below, own] = [neighbour(index, -1), neighbour(index, 1), row[side]];
    const move = (text, way, action) => button(text, action, { class: "quiet", title: `Move ${way}`, "aria-label": `Move this ${languageName(side)} sentence ${way}` });
    const sentence = (at, k) =>
      h(
        "div",
        { class: "sentence" },
        h("p", { ...inLanguage(side), title: row.files[side].places[at] }, row.files[side].sentences[at]),
        k === 0 && above && move("↑", "up", () => change(index - 1, 2, moved(above, row, side, 1))),
        k === own.length - 1 && below && move("↓", "down", () => change(index, 2, moved(row, below, side, -1))),
      );
    return h("div", null, own.map(sentence));
  }

  function item(index, k, shown) {
    const [row, below] = [state.rows[index], neighbour(index, 1)];
    const mark = (fields) => () => change(index, 1, [{ ...row, isChecked: true, isDropped: false, ...fields }]);
    const action = (text, isOffered, onclick) => isOffered && button(text, onclick, { class: "quiet" });
    const tag = !isPair(row) ? "No partner" : row.isDropped ? "Dropped" : isDoubtful(row) ? "Doubtful" : row.isChecked && "Checked";
    const actions = h(
      "div",
      { class: "line actions" },
      tag && h("span", { class: "tag" }, tag),
      isPair(row) && row.score != null && h("span", { class: "muted" }, unseen("score "), twoDigits(row.score)),
      action("Keep", isPair(row) && (row.isDropped || isDoubtful(row)), mark()),
      action("Merge with next", below, () => change(index, 2, merged(row, below))),
      action("Split", row.source.length + row.target.length > 1, () => change(index, 1, split(row))),
      action("Drop", isKept(row), mark({ isDropped: true })),
    );
    const names = state.rows[shown[k - 1]]?.files !== row.files && SIDES.map((side) => h("b", null, h("bdi", null, row.files[side].file)));
    const classes = [isDoubtful(row) && "doubtful", !isKept(row) && "left-out", index > shown[k - 1] + 1 && "after-others"].filter(Boolean).join(" ");
    return h("li", { class: classes, tabindex: -1, "data-index": index }, names, SIDES.map((side) => cell(row, index, side)), actions);
  }

  function draw(from = start) {
    const { rows } = state;
    const isNear = (index) => rows.slice(Math.max(index - 1, 0), index + 2).some((row) => row.isShown || isDoubtful(row));
    const shown = [...rows.keys()].filter((index) => !onlyDoubtful.checked || isNear(index));
    start = from < shown.length ? from : 0;
    show(list, shown.slice(start, start + PAGE_ROWS).map(item));
    const turn = (label, to) => 0 <= to && to < shown.length && button(label, () => (draw(to), list.focus(), summary.scrollIntoView()));
    const range = `Rows ${number(start + 1)} to ${number(Math.min(start + PAGE_ROWS, shown.length))} of ${number(shown.length)}`;
    show(pages, shown.length > PAGE_ROWS && [turn("Previous", start - PAGE_ROWS), turn("Next", start + PAGE_ROWS), note(range)]);
    show(summary, h("b", null, counted(rows.filter(isKept).length, "pair")), `, and ${counted(rows.filter(isDoubtful).length, "row")} to check.`);
    undo.disabled = !state.history.length;
    onChange();
  }

  list.tabIndex = -1;
  draw();
  const filter = h("label", { class: "line" }, onlyDoubtful, "Only those to check, with their neighbours");
  return [h("div", { class: "line bead-tools" }, summary, filter, undo), list, pages];
}
