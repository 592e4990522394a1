// Requests to the service. Each waits out a lost connection, and asks for the token if need be.

import { field, h, note, pause } from "./dom.js";
import { ask, showError } from "./notices.js";

const TOKEN = "phrasemill token";
const RETRY_MILLISECONDS = 1000;
const LOST = "The service cannot be reached. Is it still running? This page keeps trying.";
const FROM_A_PROXY = [502, 504];

export class Refusal extends Error {
  name = "Refusal";
}

/** Stores the token if one is given, or else returns it. A browser may forbid storage. */
function storedToken(...token) {
  try {
    return token.length ? localStorage.setItem(TOKEN, ...token) : localStorage.getItem(TOKEN);
  } catch {
    return null;
  }
}

let token = storedToken();
let tokenPrompt = null;

async function askForToken() {
  const input = h("input", { type: "password", required: true, pattern: "[ -~]+", autocomplete: "off", autofocus: true });
  const why = token ? "That token was not accepted." : "This service needs a token.";
  const content = [note(`${why} It is the PHRASEMILL_TOKEN of whoever started it.`), field("Token", input)];
  await ask({ title: "Sign in", content, confirm: "Continue" });
  storedToken((token = input.value.trim()));
  tokenPrompt = null;
}

export function query(values) {
  const given = Object.entries(values ?? {}).filter(([, value]) => value != null && value !== "" && value !== false);
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

export const corpusRoute = (name, rest = "") => `corpora/${encodeURIComponent(name)}${rest}`;

/** Makes one request, with status 0 if it is lost. `fetch` cannot report an upload's progress. */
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

/** Retries until there is a reply, or `check` throws. All the page's requests are safe to repeat. */
export async function request(method, route, options = {}) {
  for (;;) {
    options.signal?.throwIfAborted();
    await tokenPrompt;
    const sent = token;
    const reply = await exchange(method, `v1/${route}${query(options.query)}`, options);
    const isLost = !reply.status || FROM_A_PROXY.includes(reply.status);
    if (isLost) await options.check?.();
    showError("connection", isLost ? LOST : undefined);
    if (isLost) await pause(RETRY_MILLISECONDS);
    else if (reply.status === 401) tokenPrompt ??= sent === token ? askForToken() : null;
    else if (reply.status < 400) return reply.response;
    else throw new Refusal(await detailOf(reply));
  }
}

export const get = (route, values, signal) => request("GET", route, { query: values, signal });

export function post(route, json, values, signal, headers) {
  const all = { "Content-Type": "application/json", ...headers };
  return request("POST", route, { body: JSON.stringify(json), headers: all, query: values, signal });
}

/** Returns the header under which a request counts once, however often it is sent. */
export const newKey = () => ({ "Idempotency-Key": crypto.getRandomValues(new Uint32Array(4)).join("-") });

/** Polls a route that answers from a pass over the whole table, until it has a result. */
export async function getWhenReady(route, values, signal) {
  for (;;) {
    const reply = await get(route, values, signal);
    if (reply.result) return reply;
    await pause(RETRY_MILLISECONDS / 4);
  }
}
