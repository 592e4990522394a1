// Sends verdicts to the service, and undoes them.

import { get, post } from "./api.js";
import { button, h, show } from "./dom.js";
import { tryAction, toast } from "./notices.js";
import { both } from "./text.js";

const DONE = { accept: "Accepted", reject: "Rejected", pin: "Pinned", clear: "Cleared" };
const ACTIONS = { accept: "Accept", reject: "Reject", pin: "Pin" };

const changes = new EventTarget();
const undoStack = []; // For each verdict given, the verdicts that take it back.
let queue = Promise.resolve(); // Keys may be pressed faster than the service answers.

const isSame = (one, two) => one.toLowerCase() === two.toLowerCase();
const judgement = ({ source, target }, verdict) => ({ source, target, verdict: verdict ?? "clear" });

async function send(verdicts) {
  await post("verdicts", { verdicts });
  for (const detail of verdicts) changes.dispatchEvent(new CustomEvent("verdict", { detail }));
}

export const onVerdict = (listener, signal) =>
  changes.addEventListener("verdict", ({ detail }) => listener(detail), { signal });

const enqueue = (action) => (queue = queue.then(() => tryAction(action)));

export const judge = (entry, verdict) =>
  enqueue(async () => {
    const [forth, back] = [[judgement(entry, verdict)], [judgement(entry, entry.verdict)]];
    const [first] = verdict === "pin" ? await get("phrases", { q: entry.source, top: 1 }) : [];
    if (first?.verdict === "pin" && !isSame(first.target, entry.target)) {
      forth.unshift(judgement(first, "accept"));
      back.push(judgement(first, "pin"));
    }
    await send(forth);
    undoStack.push(back);
    toast(h("span", null, `${DONE[verdict]} `, both(entry)), button("Undo", undo));
  });

/** Resolves to the entry whose verdict it took back, if any. */
export async function undo() {
  let entry;
  await enqueue(async () => {
    if (!undoStack.length) return toast("There is nothing to undo.");
    await send(undoStack.at(-1));
    [entry] = undoStack.pop();
    toast(h("span", null, "Undone: ", both(entry)));
  });
  return entry;
}

export const isAbout = (entry, { source, target }) => isSame(entry.source, source) && isSame(entry.target, target);

/** Returns a badge and buttons that keep themselves, the entry and its element's `data-verdict` current. */
export function verdictControls(entry, element, signal, then = () => {}) {
  const badge = h("span", { class: "badge" });
  const buttons = Object.entries(ACTIONS).map(([verdict, label]) => {
    const press = () => {
      judge(entry, entry.verdict === verdict ? "clear" : verdict);
      then();
    };
    return button(label, press, { class: `verdict ${verdict}`, value: verdict });
  });
  const update = () => {
    element.dataset.verdict = entry.verdict ?? "";
    show(badge, DONE[entry.verdict]);
    for (const one of buttons) one.ariaPressed = String(one.value === entry.verdict);
  };
  onVerdict((given) => {
    if (!isAbout(entry, given)) return;
    entry.verdict = given.verdict === "clear" ? null : given.verdict;
    update();
  }, signal);
  update();
  const label = `Verdict on ${entry.source}: ${entry.target}`;
  return { badge, buttons: h("span", { class: "verdicts", role: "group", "aria-label": label }, buttons) };
}
