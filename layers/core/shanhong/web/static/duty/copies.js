// What the phone keeps of a signed-in user: copies of the roster and address book, and unsent text.
import { url } from "../js/api.js";

const COPIES = "shanhong-m-copies";
const SAVED = "shanhong-m-saved";
const LEFT = "shanhong-m-left";
const REFRESH_MS = 30 * 60 * 1000;

/** Caches exist only on https and localhost; elsewhere the app works, but not offline. */
const store = self.caches;

export async function dropCopies() {
  localStorage.removeItem(SAVED);
  await store?.delete(COPIES);
}

export function wipe() {
  sessionStorage.clear();
  return dropCopies();
}

export const hasCopies = async () => Boolean(await store?.has(COPIES));

/** Signed out with no network: the session itself is ended at the next connection. */
export const left = {
  get: () => localStorage.getItem(LEFT) !== null,
  set: () => localStorage.setItem(LEFT, "1"),
  clear: () => localStorage.removeItem(LEFT),
};

/** `copies` pairs an address to fetch with the pages that it stands in for. */
export async function save(owner, copies, { force = false } = {}) {
  const saved = JSON.parse(localStorage.getItem(SAVED) ?? "{}");
  if (!store || (saved.owner === owner && !force && Date.now() - saved.at < REFRESH_MS)) return;
  if (saved.owner !== owner) await store.delete(COPIES);
  // Opened before fetching: if a sign-out deletes the cache meanwhile, what follows lands nowhere.
  const cache = await store.open(COPIES);
  for (const [source, pages] of copies) {
    const response = await fetch(url(source), { redirect: "manual" });
    if (!response.ok) return;
    const html = await response.text();
    const headers = {
      "content-type": "text/html; charset=utf-8",
      "content-security-policy": response.headers.get("content-security-policy"),
      "x-saved-at": Date.now(),
    };
    for (const page of pages) await cache.put(url(page), new Response(html, { headers }));
  }
  if (await hasCopies()) localStorage.setItem(SAVED, JSON.stringify({ owner, at: Date.now() }));
}
