// What every view knows of the workspace: its status, kept current, and the chosen threshold.

import { get } from "./api.js";
import { pause } from "./dom.js";
import { showError } from "./notices.js";

const POLL_MILLISECONDS = 1000;
const changes = new EventTarget();

export const workspace = {
  status: null,
  minScore: null, // Null for the filter's own threshold.
  get threshold() {
    return this.minScore ?? this.status.threshold;
  },
  get searchable() {
    return this.status.pairs - this.status.pending;
  },
};

export async function refresh() {
  try {
    workspace.status = await get("status");
  } catch (error) {
    if (error.name !== "Refusal") throw error;
    return showError("status", `${error.message} This page keeps trying.`);
  }
  const problems = workspace.status.problems.join("; ");
  showError("status", problems ? `The service is held up: ${problems}` : undefined);
  changes.dispatchEvent(new Event("status"));
}

/** Calls the listener now, and with each new status until the signal aborts. */
export function watch(listener, signal) {
  changes.addEventListener("status", () => listener(workspace.status), { signal });
  listener(workspace.status);
}

/** Resolves once there is a status, and goes on polling while the page is in view. */
export async function connect() {
  for (await refresh(); !workspace.status; await refresh()) await pause(POLL_MILLISECONDS);
  const poll = async () => {
    if (!document.hidden) await refresh();
    setTimeout(poll, POLL_MILLISECONDS);
  };
  setTimeout(poll, POLL_MILLISECONDS);
}
