// Requests to the service. Each waits out a lost connection, and asks for the token if need be.

import { field, h, note, pause } from "./dom.js";
import { ask, trouble } from "./notices.js";

const TOKEN = "phrasemill token";
const RETRY_MILLISECONDS = 1000;
const LOST = "The service cannot be reached. Is it still running? This page keeps trying.";
const FROM_A_PROXY = [502, 504];

export class Refusal extends Error {
  name = "Refusal";
}

// A browser may forbid storage.
function remembered(...token) {
  try {
    return token.length ? localStorage.setItem(TOKEN, ...token) : localStorage.getItem(TOKEN);
  } catch {
    return null;
  }
}

let token = remembered();
let asking = null;

async function askForToken() {
  const input = h("input", { type: "password", required: true, pattern: "[ -~]+", autocomplete: "off", autofocus: true });
  const why = token ? "That token was not accepted." : "This service needs a token.";
  const content = [note(`${why} It is the PHRASEMILL_TOKEN of whoever started it.`), field("Token", input)];
  await ask({ title: "Sign in", content, confirm: "Continue" });
  remembered((token = input.value.trim()));
  asking = null;
}

export function query(values = {}) {
  const given = Object.entries(values).filter(([, value]) => value != null && value !== "" && value !== false);
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

export const corpusRoute = (name, rest = "") => `corpora/${encodeURIComponent(name)}${rest}`;

/** Not fetch, which cannot tell how much of an upload has gone. Resolves with status 0 if lost. */
function exchange(method, url, { body, headers, signal, progress, type = "json" }) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    const abort = () => request.abort();
    request.open(method, url);
    request.responseType = type;
    if (token) request.setRequestHeader("Authorization", `Bearer ${token}`);
    for (const header of Object.entries(headers ?? {})) request.setRequestHeader(...header);
    if (progress) (type === "blob" ? request : request.upload).onprogress = progress;
    signal?.addEventListener("abort", abort);
    request.onloadend = () => {
      signal?.removeEventListener("abort", abort);
      if (signal?.aborted) reject(signal.reason);
      else resolve(request);
    };
    request.send(body);
  });
}

async function detailOf({ response, status }) {
  const reply = response instanceof Blob ? await new Response(response).json().catch(() => null) : response;
  return reply?.detail ?? `The service answered with status ${status}.`;
}

/** Every request that the page makes is safe to repeat. `check` may throw to end the tries. */
export async function request(method, route, how = {}) {
  for (;;) {
    how.signal?.throwIfAborted();
    await asking;
    const sent = token;
    const reply = await exchange(method, `v1/${route}${query(how.query)}`, how);
    const isLost = !reply.status || FROM_A_PROXY.includes(reply.status);
    if (isLost) await how.check?.();
    trouble("connection", isLost ? LOST : undefined);
    if (isLost) await pause(RETRY_MILLISECONDS);
    else if (reply.status === 401) asking ??= sent === token ? askForToken() : null;
    else if (reply.status < 400) return reply.response;
    else throw new Refusal(await detailOf(reply));
  }
}

export const get = (route, values, signal) => request("GET", route, { query: values, signal });

export function post(route, json, values, signal) {
  const headers = { "Content-Type": "application/json" };
  return request("POST", route, { body: JSON.stringify(json), headers, query: values, signal });
}

/** For the routes that answer from a pass over the whole table: waits until there is one. */
export async function digest(route, values, signal) {
  for (;;) {
    const reply = await get(route, values, signal);
    if (reply.result) return reply;
    await pause(RETRY_MILLISECONDS / 4);
  }
}
