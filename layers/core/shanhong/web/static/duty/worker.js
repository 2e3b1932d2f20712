// The app's service worker. The route that serves it puts SHELL (its cache, its files, the offline page) in front.
// It never stores a page itself: only a signed-in page saves copies, so none can appear after sign-out.
const COPIES = "shanhong-m-copies";
const KEEP_COPIES_MS = 7 * 24 * 3600 * 1000;
// In a valley the network more often hangs than fails.
const PATIENCE_MS = 6000;
const APP = new URL(self.registration.scope).pathname;

self.addEventListener("install", (event) => {
  event.waitUntil(caches.open(SHELL.cache).then((cache) => cache.addAll([...SHELL.files, SHELL.offline])));
  self.skipWaiting();
});

self.addEventListener("activate", (event) => {
  const outdated = (name) => name.startsWith("shanhong-m-shell") && name !== SHELL.cache;
  const tidy = caches.keys().then((names) => Promise.all(names.filter(outdated).map((name) => caches.delete(name))));
  event.waitUntil(tidy.then(() => self.clients.claim()));
});

async function copyOf(request) {
  const copy = await caches.match(request.url, { cacheName: COPIES, ignoreVary: true });
  if (!copy || Date.now() - Number(copy.headers.get("x-saved-at")) < KEEP_COPIES_MS) return copy;
  await caches.delete(COPIES);
}

async function page(request) {
  const answer = fetch(request).catch(() => null);
  const copy = await copyOf(request);
  if (!copy) return (await answer) ?? caches.match(SHELL.offline, { ignoreVary: true });
  const response = await Promise.race([answer, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
  return response && response.status < 500 ? response : copy;
}

// Offline, a copy saved before a release still names the older files; today's serve it as well.
async function file(request) {
  const unversioned = (path) => path.replace(/\/static\/\w+\//, "/");
  const today = SHELL.files.find((path) => unversioned(path) === unversioned(new URL(request.url).pathname));
  const held = await caches.match(request, { ignoreVary: true });
  return held ?? fetch(request).catch(async () => (today && (await caches.match(today))) ?? Response.error());
}

self.addEventListener("fetch", (event) => {
  const { request } = event;
  const { origin, pathname } = new URL(request.url);
  if (request.method !== "GET" || origin !== location.origin) return;
  if (request.mode === "navigate" && `${pathname}/`.startsWith(`${APP}/`)) event.respondWith(page(request));
  else if (pathname.includes("/static/")) event.respondWith(file(request));
});

self.addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(self.clients.openWindow(event.notification.data));
});
