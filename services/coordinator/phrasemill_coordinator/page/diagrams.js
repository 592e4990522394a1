// Draws a pair's links and trees. Words run down the page, which suits any length and direction.

import { h, svg, unseen } from "./dom.js";
import { SIDES, inLanguage, languageName, other, phrase } from "./text.js";

const ROW = 28; // Pixels for a word.
const LEVEL = 46; // And for a level of a tree.

const percent = (probability) => `${Math.round(100 * probability)}%`;

export function linkDiagram(pair) {
  const tokens = (side) => pair[`${side}_tokens`];
  const height = ROW * Math.max(...SIDES.map((side) => tokens(side).length));
  const middle = (side, link) => (height * (link[side] + 0.5)) / tokens(side).length;
  const lines = pair.links.map((link) => {
    const [from, to] = SIDES.map((side) => middle(side, link));
    const d = `M0 ${from}C50 ${from} 50 ${to} 100 ${to}`;
    const attributes = { d, class: link.probability < 0.5 ? "unsure" : null, "--sure": link.probability };
    return svg("path", attributes, svg("title", null, percent(link.probability)));
  });

  function highlightWhere(isHighlighted) {
    for (const [k, side] of SIDES.entries()) {
      [...columns[k].children].forEach((word, position) => word.classList.toggle("lit", isHighlighted(side, position)));
    }
    pair.links.forEach((link, k) => lines[k].classList.toggle("lit", SIDES.every((side) => isHighlighted(side, link[side]))));
  }

  function word(side, text, position) {
    const links = pair.links.filter((link) => link[side] === position);
    const onpointerenter = () => highlightWhere((which, at) => (which === side ? at === position : links.some((link) => link[which] === at)));
    const partners = links.map((link) => [phrase(other(side), tokens(other(side))[link[other(side)]]), ` ${percent(link.probability)}; `]);
    const probabilities = links.length > 0 && side === "source" && links.map((link) => percent(link.probability)).join(" ");
    return h(
      "li",
      { class: links.length ? null : "unlinked", title: text, onpointerenter, onpointerleave: () => highlightWhere(() => false) },
      h("small", { "aria-hidden": "true" }, probabilities),
      phrase(side, text),
      unseen(links.length ? [" is linked to ", partners] : " has no link"),
    );
  }

  const columns = SIDES.map((side) =>
    h("ol", { class: side, "aria-label": `${languageName(side)} words` }, tokens(side).map((text, position) => word(side, text, position))),
  );
  const drawing = svg("svg", { viewBox: `0 0 100 ${height}`, preserveAspectRatio: "none", "aria-hidden": "true" }, lines);
  const isWithin = (span, position) => span[0] <= position && position <= span[1];
  return {
    element: h("div", { class: "links", "--height": `${height}px` }, columns[0], drawing, columns[1]),
    highlight: (entry) => highlightWhere((side, position) => entry != null && isWithin(entry[`${side}_span`], position)),
  };
}

/** Draws each phrase level with its head word. Every node must come after its children. */
export function treeDiagram(pair, side) {
  const [nodes, words] = [pair[`${side}_tree`], pair[`${side}_tokens`]];
  const levels = nodes.map(() => 0);
  const ys = nodes.map((_, k) => ROW * (k + 0.5));
  const brackets = nodes.map((_, k) => words[k] ?? "");
  nodes.forEach(({ label, role, parent }, k) => {
    brackets[k] = `(${label} ${brackets[k]})`;
    if (parent == null) return;
    levels[parent] = Math.max(levels[parent], levels[k] + 1);
    brackets[parent] += brackets[k];
    if (role === "head") ys[parent] = ys[k];
  });
  const width = LEVEL * (levels.at(-1) + 1);
  const x = (k) => width - LEVEL * (levels[k] + 0.5);
  const edges = nodes.map(({ parent }, k) => parent != null && svg("path", { d: `M${x(parent)} ${ys[parent]}V${ys[k]}H${x(k)}` }));
  const names = nodes.map(({ label }, k) => svg("text", { x: x(k), y: ys[k], class: k < words.length ? "word" : null }, label));
  const label = `${languageName(side)} tree: ${brackets.at(-1)}`;
  const relation = (k) => (nodes[k].role === "head" ? relation(nodes[k].parent) : nodes[k].role);
  const leaves = words.map((text, k) => h("li", null, h("bdi", inLanguage(side), text), h("small", null, relation(k))));
  return h(
    "div",
    { class: "tree scrolls", role: "img", "aria-label": label, tabindex: 0, "--row": `${ROW}px` },
    svg("svg", { width, height: ROW * words.length }, edges, names),
    h("ol", null, leaves),
  );
}
