// The data view: files in, the corpora that they made, and exports out.

import { corpusRoute, get, request } from "./api.js";
import { button, card, h, note, show, table } from "./dom.js";
import { downloads } from "./downloads.js";
import { ask, tryAction, load, toast } from "./notices.js";
import { counted, number } from "./text.js";
import { rejectTable, uploader } from "./upload.js";
import { refresh, watch } from "./workspace.js";

const REJECTS = 50;

export const dataView = (_, signal) => [
  h("h1", null, "Data"),
  card("Add a file", uploader(signal)),
  card("Corpora", corpora(signal)),
  card("Download", downloads(signal)),
];

function corpora(signal) {
  const [body, rejects, none] = [h("tbody"), h("div", { class: "rejects" }), note("None yet. Each file that you add becomes one.")];
  const whole = table(["Name", "Pairs", "State", "Rejected", h("span", { class: "unseen" }, "Actions")], body);
  const rows = new Map(); // Kept from one status to the next, so that the focus is too.
  whole.classList.add("corpora");
  watch((status) => {
    for (const [name, { element }] of rows) {
      if (status.corpora.some((corpus) => corpus.name === name)) continue;
      element.remove();
      rows.delete(name);
      show(rejects);
    }
    for (const corpus of status.corpora) {
      if (!rows.has(corpus.name)) body.append(rows.set(corpus.name, row(corpus, rejects, signal)).get(corpus.name).element);
      rows.get(corpus.name).update(corpus);
    }
    [whole.hidden, none.hidden] = [!rows.size, rows.size > 0];
  }, signal);
  return [none, whole, rejects];
}

function row(corpus, rejects, signal) {
  const { name } = corpus;
  const [pairs, ready, bar] = [h("td"), h("span", { class: "ready" }, "Searchable"), h("progress", { "aria-label": `Progress of ${name}` })];
  const rejected = button("", () => load(rejects, () => rejectsOf(name, 0, rejects, signal)), { class: "quiet" });
  const remove = button("Forget", () => forget(corpus), { class: "quiet grave", "aria-label": `Forget ${name}` });
  const cells = [pairs, h("td", null, bar, ready), h("td", null, rejected), h("td", null, remove)];
  const update = (now) => {
    corpus = now;
    show(pairs, number(now.pairs));
    Object.assign(bar, { max: now.pairs || 1, value: now.pairs - now.pending, hidden: !now.pending });
    ready.hidden = now.pending > 0;
    Object.assign(rejected, { textContent: now.rejected ? counted(now.rejected, "line") : "None", disabled: !now.rejected });
  };
  return { element: h("tr", null, h("th", { scope: "row" }, h("bdi", null, name)), cells), update };
}

async function rejectsOf(name, offset, container, signal) {
  const { total, items } = await get(corpusRoute(name, "/rejects"), { offset, limit: REJECTS }, signal);
  const pageButton = (label, to) => 0 <= to && to < total && button(label, () => load(container, () => rejectsOf(name, to, container, signal)));
  const range = note(`${number(offset + 1)} to ${number(offset + items.length)} of ${number(total)}`);
  return [
    h("h3", null, "Left out of ", h("bdi", null, name)),
    rejectTable(items),
    h("div", { class: "line" }, pageButton("Previous", offset - REJECTS), pageButton("Next", offset + REJECTS), button("Close", () => show(container)), range),
  ];
}

async function forget({ name, pairs }) {
  const what = ["The ", counted(pairs, "pair"), " of ", h("b", null, h("bdi", null, name)), " and all their phrases will be removed. This cannot be undone. Verdicts are kept."];
  if (!(await ask({ title: "Forget this corpus?", content: h("p", null, what), confirm: "Forget", cancel: "Cancel", isDestructive: true }))) return;
  if (await tryAction(() => request("DELETE", corpusRoute(name)))) toast(h("span", null, "Forgot ", h("bdi", null, name)));
  await refresh();
  if (document.activeElement === document.body) document.getElementById("main").focus({ preventScroll: true });
}
