// Keeps a server-drawn page current: fetch it again, and swap each `data-live` element that changed.
import { getSelf, poll } from "./api.js";
import { beijing } from "./dom.js";

const parts = () => [...document.querySelectorAll("[data-live]")];

/** `onChange(element)` is called for each element that was redrawn. Returns a function that refreshes at once. */
export function keepLive(onChange = () => {}, interval = 10_000) {
  // Compared with what the server last sent, since scripts may have drawn into the element since.
  const sent = new Map(parts().map((part) => [part.id, part.innerHTML]));
  let justLoaded = true;

  const refresh = poll(async () => {
    const page = justLoaded ? null : await getSelf();
    justLoaded = false;
    for (const part of page ? parts() : []) {
      const fresh = page.getElementById(part.id);
      // A new release has redrawn the page since this copy was loaded.
      if (!fresh) return location.reload();
      if (fresh.innerHTML === sent.get(part.id)) continue;
      sent.set(part.id, fresh.innerHTML);
      part.replaceChildren(...fresh.childNodes);
      onChange(part);
    }
    document.getElementById("updated")?.replaceChildren(`更新于 ${beijing(Date.now()).slice(11)}`);
  }, interval);

  document.addEventListener("calls:changed", refresh);
  return refresh;
}
