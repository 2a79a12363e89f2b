// Keeps the preview current, and leaves in place the figures that have not changed.

const PAUSE_MS = 250;

/** @param {string} html */
function update(html) {
  const main = document.querySelector("main");
  const fresh = new DOMParser().parseFromString(html, "text/html").querySelectorAll("section");
  const shown = new Map([...document.querySelectorAll("section")].map((old) => [old.dataset.version, old]));
  main?.replaceChildren(...[...fresh].map((section) => shown.get(section.dataset.version) ?? section));
}

/** @param {string} tag The version of the page that is shown. */
async function poll(tag) {
  const response = await fetch(location.pathname, {headers: {"If-None-Match": tag}, cache: "no-store"}).catch(() => null);
  document.getElementById("offline")?.toggleAttribute("hidden", response !== null);
  const html = response?.status === 200 ? await response.text().catch(() => null) : null;
  if (html !== null) update(html);
  setTimeout(poll, PAUSE_MS, html === null ? tag : (response?.headers.get("ETag") ?? ""));
}

await poll("");

export {};
