// A warning's page: station charts, and the map of an alert's area.
import { keepLive } from "../live.js";
import { createMap } from "../map.js";
import { drawStation } from "../water/station-chart.js";

const drawStations = (part) => part.querySelectorAll("[data-station]").forEach((element) => drawStation(element));
drawStations(document);
keepLive(drawStations);

function drawShape(L, { kind, points, radius_m: radius }) {
  const corners = points.map(([lon, lat]) => [lat, lon]);
  const style = { className: kind === "line" ? "shape open" : "shape", interactive: false };
  if (kind === "circle") return L.circle(corners[0], { ...style, radius });
  if (kind === "point") return L.circleMarker(corners[0], style);
  return L[kind === "line" ? "polyline" : "polygon"](corners, style);
}

async function showArea(element) {
  const { region, level, codes, shapes } = JSON.parse(element.dataset.area);
  const { L, map, shade } = await createMap(element, { region });
  map.scrollWheelZoom.disable();
  if (!shapes.length) return shade(Object.fromEntries(codes.map((code) => [code, level])), { covering: true });
  const drawn = L.featureGroup(shapes.map((shape) => drawShape(L, shape))).addTo(map);
  drawn.eachLayer((layer) => (layer.getElement().dataset.level = level));
  if (!map.getBounds().contains(drawn.getBounds())) map.fitBounds(drawn.getBounds().pad(0.3), { maxZoom: 9 });
}

document.querySelectorAll("[data-area]").forEach(showArea);
