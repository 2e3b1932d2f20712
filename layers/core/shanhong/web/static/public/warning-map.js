// The public map: subdivisions, a count on each that has warnings, and the areas that issuers drew.
import { url } from "../js/api.js";
import { h, LEVELS } from "../js/dom.js";
import { createMap } from "../js/map.js";

function open(code) {
  const query = new URLSearchParams(location.search);
  const address = url("/", { region: code.slice(0, 6), kind: query.getAll("kind").join(), min_level: query.get("min_level") });
  if (document.querySelector(".embed")) window.open(address, "_blank", "noopener");
  else location.assign(address);
}

function countMarker(L, { code, name, centre }, { count, level }) {
  const html = h("span", { "data-level": level }, String(count));
  const icon = L.divIcon({ className: "count-marker", html, iconSize: [28, 28] });
  const title = `${name}：${count} 条预警，最高${LEVELS[level]}`;
  const zIndexOffset = -100 * Object.keys(LEVELS).indexOf(level);
  return L.marker([centre[1], centre[0]], { icon, title, zIndexOffset }).on("click", () => open(code));
}

function areaLayer(L, { level, geometry }) {
  const style = { className: `area area-${level}`, interactive: false };
  return L.geoJSON(geometry, { ...style, pointToLayer: (_, at) => L.circleMarker(at, { ...style, radius: 7 }) });
}

/** Resolves to a function that shows a drawing. */
export async function drawMap(element, first) {
  const { map, L, places, shade } = await createMap(element, { region: first.region, onSelect: open });
  // The page must go on scrolling under a finger or a wheel; two fingers and the buttons move the map.
  map.scrollWheelZoom.disable();
  if (L.Browser.mobile) map.dragging.disable();
  if (first.focus && first.shapes.length) {
    map.fitBounds(areaLayer(L, first.shapes[0]).getBounds().pad(0.6), { maxZoom: 9, animate: false });
  }
  const divisions = new Map(places.features.map(({ properties }) => [properties.code, properties]));
  const overlay = L.layerGroup().addTo(map);
  return ({ marks, shades, shapes }) => {
    shade(shades);
    overlay.clearLayers();
    for (const shape of shapes) overlay.addLayer(areaLayer(L, shape));
    const placed = marks.filter(({ code }) => divisions.has(code));
    for (const mark of placed) overlay.addLayer(countMarker(L, divisions.get(mark.code), mark));
    // A count sits where the name was, so the name moves under it.
    const marked = new Set(placed.map(({ code }) => divisions.get(code).name));
    for (const name of element.querySelectorAll(".place-name span")) name.classList.toggle("marked", marked.has(name.textContent));
  };
}
