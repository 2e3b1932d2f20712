// Fetches this page again and swaps in its #live part, leaving forms and the scroll position alone.
export async function refresh() {
  const live = document.querySelector("#live");
  if (!live) return;
  const response = await fetch(location.href);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("#live");
  if (fresh) live.replaceChildren(...fresh.childNodes);
}
