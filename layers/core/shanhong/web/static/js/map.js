// A Leaflet map of one region's subdivisions. The page loads Leaflet itself with `ui.leaflet()`.
import { get } from "./api.js";
import { h, meta } from "./dom.js";

const RANKS = ["unknown", "white", "blue", "yellow", "orange", "red", "black"];
// The nation's bounds reach 4°N; the opening view leaves the southern sea a drag away, and an inset shows it.
const MAINLAND = [[17.5, 73.5], [53.6, 135.1]];
const SOUTHERN_SEA = [[3, 106.5], [24, 122.5]];

/** Leaflet treats a string as HTML; give it this for a tooltip or popup. */
export const label = (text) => h("span", {}, text);

const prefixOf = (code) => code.slice(0, [0, 2, 4, 6, 9, 12, 15].find((n) => n >= code.replace(/0+$/, "").length));

const shortName = ({ code, name }) => (prefixOf(code).length === 2 ? name.replace(/(省|市|特别行政区|(壮族|回族|维吾尔)?自治区)$/, "") : name);

function addTiles(L, map) {
  if (!meta("tile-url")) return;
  map.getContainer().classList.add("tiled");
  L.tileLayer(meta("tile-url"), { attribution: label(meta("tile-credit")).outerHTML }).addTo(map);
}

function addMaritimeLine(L, map, places) {
  L.geoJSON(places.lines, { pane: "divisions", interactive: false, className: "outline" }).addTo(map);
}

function addInset(L, map, places) {
  const frame = h("div", { class: "map inset" });
  Object.assign(L.control({ position: "bottomright" }), { onAdd: () => frame }).addTo(map);
  const fixed = { zoomControl: false, attributionControl: false, dragging: false, scrollWheelZoom: false, doubleClickZoom: false, keyboard: false };
  const inset = L.map(frame, { zoomSnap: 0, ...fixed }).fitBounds(SOUTHERN_SEA);
  inset.createPane("divisions");
  L.geoJSON(places, { pane: "divisions", interactive: false, className: "division" }).addTo(inset);
  addMaritimeLine(L, inset, places);
}

// Names that would collide are hidden, smallest division first; the tooltip still has them.
function addNames(L, map, layers) {
  const span = (layer) => layer.getBounds().getNorthEast().distanceTo(layer.getBounds().getSouthWest());
  const names = [...layers].sort((a, b) => span(b) - span(a)).map(({ feature: { properties } }) => {
    const text = label(shortName(properties));
    const icon = L.divIcon({ className: "place-name", html: text, iconSize: [0, 0] });
    L.marker([properties.centre[1], properties.centre[0]], { icon, pane: "names", interactive: false, keyboard: false }).addTo(map);
    return text;
  });
  const declutter = () => {
    const taken = [];
    for (const text of names) {
      const box = text.getBoundingClientRect();
      const collides = taken.some((t) => t.left < box.right && box.left < t.right && t.top < box.bottom && box.top < t.bottom);
      text.style.visibility = collides ? "hidden" : "";
      if (!collides) taken.push(box);
    }
  };
  map.on("zoomend", declutter);
  declutter();
}

function shade(layers, levels, { covering = false } = {}) {
  for (const layer of layers) {
    const prefix = prefixOf(layer.feature.properties.code);
    const concerns = ([code]) => code.startsWith(prefix) || (covering && prefix.startsWith(prefixOf(code)));
    const ranks = Object.entries(levels).filter(concerns).map(([, level]) => RANKS.indexOf(level));
    const level = RANKS[Math.max(...ranks)];
    if (level) layer.getElement().dataset.level = level;
    else delete layer.getElement().dataset.level;
  }
}

// The frame changes size when the alarm bar comes and goes. A view that someone has moved stays put.
function keepFitted(map, bounds) {
  let moved = false;
  let resizing = false;
  function fit(refit = true) {
    resizing = true;
    map.invalidateSize();
    if (refit) map.fitBounds(bounds, { padding: [16, 16], animate: false });
    resizing = false;
    moved &&= !refit;
  }
  map.on("movestart", () => (moved ||= !resizing));
  new ResizeObserver(() => map.getContainer().clientWidth && fit(!moved)).observe(map.getContainer());
  fit();
  return () => fit();
}

/**
 * Draws the region. `onSelect(code)` makes subdivisions clickable.
 * `shade({code: level})` colours each by the highest level inside it, or with `{covering: true}` also
 * over it. `fit()` returns to the opening view.
 */
export async function createMap(element, { region, onSelect, names = true } = {}) {
  const { L } = window;
  const places = await get(`/places/${region}.geojson`);
  element.classList.add("map");
  const map = L.map(element, { zoomSnap: 0.1, zoomControl: false, minZoom: 2, maxZoom: 17 });
  L.control.zoom({ zoomInTitle: "放大", zoomOutTitle: "缩小" }).addTo(map);
  map.attributionControl.setPrefix(false).addAttribution(label(places.credit ?? "").outerHTML);
  // Boundaries lie under a page's own overlays (400), and names between those and its markers (600).
  map.createPane("divisions").style.zIndex = 300;
  map.createPane("names").style.zIndex = 550;

  const [west, south, east, north] = places.bbox ?? [];
  const bounds = places.lines || !places.bbox ? MAINLAND : [[south, west], [north, east]];
  const fit = keepFitted(map, bounds);
  addTiles(L, map);

  const layers = L.geoJSON(places, { pane: "divisions", className: "division", interactive: Boolean(onSelect) }).addTo(map).getLayers();
  for (const layer of onSelect ? layers : []) {
    const { code, name } = layer.feature.properties;
    layer.getElement().dataset.code = code;
    layer.bindTooltip(label(name), { sticky: true }).on("click", () => onSelect(code));
  }
  if (places.lines) {
    addMaritimeLine(L, map, places);
    addInset(L, map, places);
  }
  if (names && layers.length > 1) addNames(L, map, layers);
  return { map, L, places, fit, shade: (levels, options) => shade(layers, levels, options) };
}
