// The server draws every part of a page. This fetches the page again and swaps the parts marked `data-live`.

const TIMEOUT_MS = 32_000;
// As the server last sent each part: scripts may have changed the one on the page since.
const sent = new Map([...document.querySelectorAll("[data-live]")].map((part) => [part.id, part.outerHTML]));

export async function fetchPage(address) {
  // Not AbortSignal.timeout, which the browsers of older phones lack.
  const limit = new AbortController();
  const timer = setTimeout(() => limit.abort(), TIMEOUT_MS);
  try {
    const answer = await fetch(address, { signal: limit.signal });
    // A warning that was withdrawn from the public must not stay on the screen as live.
    if (answer.status === 404) location.reload();
    if (!answer.ok) throw new Error(`HTTP ${answer.status}`);
    return new DOMParser().parseFromString(await answer.text(), "text/html");
  } finally {
    clearTimeout(timer);
  }
}

/** Throws if the answer is some other page, as a hotel's Wi-Fi would give. */
export function swapParts(page) {
  const parts = [...document.querySelectorAll("[data-live]")].map((part) => [part, page.getElementById(part.id)]);
  if (parts.some(([, fresh]) => !fresh)) throw new Error("not this page");
  for (const [part, fresh] of parts) {
    if (sent.get(part.id) === fresh.outerHTML) continue;
    sent.set(part.id, fresh.outerHTML);
    const controls = (root) => [...root.querySelectorAll("a, button, select")];
    const focused = controls(part).indexOf(document.activeElement);
    part.replaceWith(fresh);
    controls(fresh)[focused]?.focus({ preventScroll: true });
  }
}

export function showStale(stale) {
  document.getElementById("stale").hidden = !stale;
}
