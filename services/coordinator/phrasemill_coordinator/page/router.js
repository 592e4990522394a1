// Each view has a URL of its own, made of a query alone.

import { query } from "./api.js";

export const address = (values) => query(values) || "./";

export function go(url) {
  const isNew = new URL(url, location).href !== location.href;
  history[isNew ? "pushState" : "replaceState"](null, "", url);
  dispatchEvent(new Event("navigated"));
}

export function onNavigation(listener) {
  let shown = location.search;
  const visit = () => listener(new URLSearchParams((shown = location.search)));
  addEventListener("navigated", visit);
  addEventListener("popstate", () => location.search !== shown && visit());
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]:not([download])");
    if (!link || link.hash || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    go(link.href);
  });
  visit();
}
