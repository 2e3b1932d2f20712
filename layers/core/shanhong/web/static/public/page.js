// A public page or embed: kept fresh, with its map, its ticker and the "my position" button.
import { url } from "../js/api.js";
import { fetchPage, showStale, swapParts } from "./live.js";
import { drawMap } from "./warning-map.js";

const REFRESH_MS = 30_000;
const TURN_MS = 5000;

const drawing = () => JSON.parse(document.getElementById("drawing").dataset.drawing);
let map = null;
let refreshing = false;

async function redraw() {
  const element = document.getElementById("map");
  if (!element) return;
  map = map ?? drawMap(element, drawing());
  try {
    (await map)(drawing());
  } catch {
    map = null; // the list is whole without the map; the next refresh tries again
  }
}

async function refresh() {
  if (document.hidden || refreshing) return;
  refreshing = true;
  try {
    swapParts(await fetchPage(location.href));
    showStale(false);
    redraw();
  } catch {
    showStale(true);
  }
  refreshing = false;
}

function turnTicker() {
  const ticker = document.getElementById("ticker");
  if (ticker.children.length > 1 && !ticker.matches(":hover, :focus-within")) ticker.append(ticker.firstElementChild);
}

function offerPosition(button) {
  button.hidden = false;
  button.addEventListener("click", () =>
    navigator.geolocation.getCurrentPosition(
      // A hundred metres is enough to find the county, and the address ends up in logs.
      ({ coords }) => location.assign(url("/nearby", { lon: coords.longitude.toFixed(3), lat: coords.latitude.toFixed(3) })),
      () => (document.getElementById("locate-failed").hidden = false),
      { timeout: 15_000, maximumAge: 300_000 },
    ),
  );
}

redraw();
setInterval(refresh, REFRESH_MS);
document.addEventListener("visibilitychange", refresh);
window.addEventListener("online", refresh);
window.addEventListener("pageshow", (event) => event.persisted && refresh());
if (document.getElementById("ticker")) setInterval(turnTicker, TURN_MS);
if (document.getElementById("locate") && navigator.geolocation) offerPosition(document.getElementById("locate"));
