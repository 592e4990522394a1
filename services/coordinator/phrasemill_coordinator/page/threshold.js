// The threshold control, over a histogram of the entries' scores.

import { getWhenReady } from "./api.js";
import { button, card, h, note, pause, show, svg, waiting } from "./dom.js";
import { tryAction, load } from "./notices.js";
import { counted, number, twoDigits } from "./text.js";
import { workspace } from "./workspace.js";

const STEPS = 100;
const BAR = 2; // Steps.
const HEIGHT = 40;
const RECOUNT_MILLISECONDS = 2000;

export function thresholdControl(signal) {
  const container = h("div", { class: "threshold" }, waiting("Counting…"));
  load(container, async () => control(await getWhenReady("scores", {}, signal), signal));
  return card("Threshold", container);
}

function control({ result }, signal) {
  const drawing = svg("svg", { viewBox: `0 0 ${STEPS} ${HEIGHT}`, preserveAspectRatio: "none", role: "img", "aria-label": "Histogram of scores" });
  const slider = h("input", { type: "range", min: 0, max: STEPS, "aria-label": "Lowest score to keep", oninput: () => choose(slider.value / STEPS) });
  const [remaining, value] = [h("output", { "aria-live": "off" }), h("b")];
  const reset = button("Reset", () => (choose(null), slider.focus()), { class: "quiet" });

  function choose(minScore) {
    workspace.minScore = minScore;
    const [{ at_least: atLeast, rejected }, step] = [result, Math.round(workspace.threshold * STEPS)];
    const starts = Array.from({ length: STEPS / BAR }, (_, k) => k * BAR);
    const sizes = starts.map((start) => atLeast[start] - (start + BAR < STEPS ? atLeast[start + BAR] : 0));
    const bar = (size, k) => {
      const height = size && Math.max((HEIGHT * size) / Math.max(...sizes), 0.5);
      return svg("rect", { x: starts[k], y: HEIGHT - height, width: BAR * 0.8, height, class: starts[k] + BAR > step ? "kept" : null });
    };
    show(drawing, sizes.map(bar));
    show(value, twoDigits(workspace.threshold));
    show(remaining, h("b", null, number(atLeast[step])), ` of ${counted(atLeast[0] + rejected, "entry", "entries")} remain`);
    slider.value = step;
    slider.ariaValueText = `${value.textContent}: ${remaining.textContent}`;
    reset.hidden = minScore == null;
  }

  async function recount() {
    ({ result } = await getWhenReady("scores", {}, signal));
    choose(workspace.minScore);
  }

  async function keepCurrent() {
    for (await pause(RECOUNT_MILLISECONDS); !signal.aborted; await pause(RECOUNT_MILLISECONDS)) {
      if (!document.hidden) await tryAction(recount);
    }
  }

  choose(workspace.minScore);
  keepCurrent();
  const scale = h("div", { class: "scale muted" }, h("span", null, "0"), h("span", null, value, reset), h("span", null, "1"));
  return [remaining, drawing, slider, scale, note("It applies to your searches and downloads, until you reload the page.")];
}
