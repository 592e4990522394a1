// The pipeline view: each stage at work, and how the table has grown.

import { getWhenReady } from "./api.js";
import { card, h, note, pause, show, svg, waiting } from "./dom.js";
import { load } from "./notices.js";
import { bytes, counted, number } from "./text.js";
import { WORKER_KINDS } from "./worker_kinds.js";
import { watch } from "./workspace.js";

const REDRAW_MILLISECONDS = 2000;
const DAY = 86_400;

const figure = (label, value, isWrong) =>
  h("div", { class: isWrong ? "wrong" : null }, h("dt", null, label), h("dd", null, value));

const rate = (value = 0) => (value && value < 10 ? value.toFixed(1) : number(value));

export function pipelineView(_, signal) {
  const [totals, stages, chart] = [h("dl", { class: "card totals" }), h("ol", { class: "stages" }), h("div", null, waiting("Counting…"))];
  watch((status) => {
    show(
      totals,
      figure("Searchable pairs", number(status.pairs - status.pending)),
      figure("Waiting", [number(status.pending), status.pending > 0 && h("small", null, ` for ${number(status.lag)} s`)]),
      figure("To be refined", number(status.background)),
      figure("Entries", number(status.phrases)),
      figure("On disk", bytes(status.disk)),
    );
    // An optional kind is in the status only while it has workers or jobs.
    const names = Object.keys(status.workers).length ? Object.keys(status.workers) : Object.keys(status.stage_throughput);
    show(stages, names.map((name) => kindCard(name, status)));
  }, signal);
  keepDrawn(chart, signal);
  return [h("h1", null, "Pipeline"), stages, totals, card("Growth of the table", chart)];
}

function kindCard(name, { queues, workers, stage_throughput: rates }) {
  const title = name[0].toUpperCase() + name.slice(1);
  const figures = [
    figure("Batches queued", number(queues[name] ?? 0)),
    figure("Workers", number(workers[name] ?? 0), !workers[name]),
    figure("Pairs a second", rate(rates[name])),
  ];
  const heading = h("h2", null, title, " ", h("span", { class: "muted" }, WORKER_KINDS[name]));
  return h("li", { class: rates[name] ? "card busy" : "card", "aria-label": title }, heading, h("dl", null, figures));
}

async function keepDrawn(container, signal) {
  for (; !signal.aborted; await pause(REDRAW_MILLISECONDS)) {
    if (!document.hidden) await load(container, async () => growthChart((await getWhenReady("growth", {}, signal)).result));
  }
}

/** Rounds up to 1, 2, 4, 6 or 8 times a power of ten. */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 10)));
  return power * [1, 2, 4, 6, 8, 10].find((times) => times * power >= value);
}

function growthChart(points) {
  if (!points.length) return note("It will be drawn here as pairs arrive.");
  const last = points.at(-1);
  const [end, top] = [Math.max(Date.now() / 1000, last.time), roundUp(last.entries)];
  const start = points[0].time - Math.max((end - points[0].time) / 20, 1);
  const steps = points.map(({ time, entries }) => `H${(100 * (time - start)) / (end - start)}V${100 - (100 * entries) / top}`);
  const line = `M0 100${steps.join("")}H100`;
  const style = end - start > DAY / 2 ? { dateStyle: "medium", timeStyle: "short" } : { timeStyle: "medium" };
  const when = (time) => new Date(1000 * time).toLocaleString("en-GB", style);
  const summary = `${counted(last.entries, "entry", "entries")} from ${counted(last.pairs, "pair")}, since ${when(points[0].time)}`;
  const paths = [["grid", "M0 0H100M0 50H100M0 100H100"], ["area", `${line}V100Z`], ["edge", line]];
  const scale = (name, labels) => h("div", { class: `${name} muted`, "aria-hidden": "true" }, labels.map((text) => h("span", null, text)));
  return [
    note(summary),
    h(
      "div",
      { class: "chart" },
      scale("amounts", [top, top / 2, 0].map(number)),
      svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": summary }, paths.map(([name, d]) => svg("path", { class: name, d }))),
      scale("times", [when(start), "now"]),
    ),
  ];
}
