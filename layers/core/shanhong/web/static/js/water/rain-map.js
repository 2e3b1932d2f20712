// The isohyet map of the rain page, and the playback of its frames.
import { get, getAll, region, url } from "../api.js";
import { h, number, time } from "../dom.js";
import { keepLive } from "../live.js";
import { createMap, label } from "../map.js";

const HOUR = 3600_000;
const STEP_HOURS = [1, 3, 6, 12, 24, 48, 96];
const MOST_FRAMES = 30;
const FRAME_MS = 700;
const LABELLED = 3;

const [element, caption, legend, playback, play, slider, whole] =
  ["rain-map", "map-period", "legend", "playback", "play", "frame", "whole"].map((id) => document.getElementById(id));
const { map, L, places } = await createMap(element, { region });
const [surface, gauges] = [L.layerGroup().addTo(map), L.layerGroup().addTo(map)];
// Under the gauges, which must stay clickable.
map.createPane("rain").style.zIndex = 350;
map.createPane("beyond").style.zIndex = 360;

// The surface rests on this region's gauges only, so what spills over its border is covered.
function coverSurroundings() {
  if (!places.outline || places.lines) return;
  const { type, coordinates } = places.outline.geometry;
  const rings = (type === "Polygon" ? [coordinates] : coordinates).flat().map((ring) => L.GeoJSON.coordsToLatLngs(ring));
  const world = [[-80, 0], [80, 0], [80, 180], [-80, 180]];
  L.polygon([world, ...rings], { pane: "beyond", className: "beyond", interactive: false }).addTo(map);
}

// Where gauges fill only a corner of the region, the map opens on that corner.
function closeIn(total) {
  const bounds = L.geoJSON(total).getBounds();
  if (bounds.isValid() && map.getBoundsZoom(bounds) > map.getZoom() + 1) map.fitBounds(bounds, { padding: [24, 24], maxZoom: 10, animate: false });
}

function thinOut() {
  element.classList.toggle("crowded", gauges.getLayers().length > 60 && map.getZoom() < 7.5);
}

function draw(picture) {
  surface.clearLayers();
  for (const feature of picture.features) {
    const { kind, from_mm: level } = feature.properties;
    const layer = L.geoJSON(feature, { pane: "rain", interactive: false, smoothFactor: 0.3, className: `rain-${kind}` }).addTo(surface);
    if (kind === "band") layer.getLayers()[0].getElement().dataset.depth = picture.levels.indexOf(level);
  }
  caption.textContent = `${time(picture.from)} 至 ${time(picture.to)}` + (picture.gauges ? `，最大 ${number(picture.max_mm)} mm` : "，没有可绘制的数据");
  const unplaced = picture.gauges_without_position ? `；${picture.gauges_without_position} 站没有经纬度，未绘入` : "";
  legend.replaceChildren(
    ...picture.levels.map((level, depth) => h("span", {}, h("i", { "data-depth": depth }), `≥ ${number(level)}`)),
    h("span", { class: "muted" }, `mm；空白处无雨，或 ${number(picture.radius_km)} km 内没有测站${unplaced}`));
}

function drawGauges(ranks, query) {
  gauges.clearLayers();
  ranks.filter(({ station }) => station.lon != null).forEach(({ station, total_mm: total }, index) => {
    const position = [station.lat, station.lon];
    const page = url(`/console/water/stations/${encodeURIComponent(station.code)}`, { ...query, region: station.region });
    L.circleMarker(position, { radius: ranks.length > 60 ? 2.5 : 3.5, className: "gauge" })
      .bindTooltip(label(`${station.name} ${number(total)} mm`)).on("click", () => location.assign(page)).addTo(gauges);
    if (index === 0 || (index < LABELLED && ranks.length <= 60)) {
      const icon = L.divIcon({ className: "rain-figure", html: label(number(total)), iconSize: [0, 0] });
      L.marker(position, { icon, interactive: false, keyboard: false }).addTo(gauges);
    }
  });
}

function enablePlayback(total, query) {
  const hours = (new Date(query.to) - new Date(query.from)) / HOUR;
  const step = 60 * STEP_HOURS.find((candidate) => hours / candidate <= MOST_FRAMES);
  let frames, timer;

  async function load() {
    if (!frames) caption.textContent = "正在生成逐时段雨量…";
    whole.setAttribute("aria-pressed", "false");
    frames ??= await getAll("/v1/rain/frames", { ...query, step, limit: MOST_FRAMES + 1 });
    // The hour that is not over yet has no readings to show.
    while (frames.length > 1 && !frames.at(-1).gauges) frames.pop();
    slider.max = frames.length - 1;
  }
  function show(index) {
    slider.value = index;
    gauges.remove();
    draw(frames[index]);
  }
  function stop() {
    timer = clearInterval(timer);
    play.textContent = "播放过程";
  }
  function start() {
    stop();
    play.textContent = "暂停";
    show(slider.valueAsNumber < frames.length - 1 ? slider.valueAsNumber : 0);
    timer = setInterval(() => (slider.valueAsNumber < frames.length - 1 ? show(slider.valueAsNumber + 1) : stop()), FRAME_MS);
  }

  slider.max = Math.ceil((hours * 60) / step) - 1;
  play.onclick = () => (timer ? stop() : load().then(() => showingTotal() || start(), fail));
  slider.oninput = () => {
    stop();
    load().then(() => showingTotal() || show(slider.valueAsNumber), fail);
  };
  whole.onclick = () => {
    stop();
    slider.value = 0;
    whole.setAttribute("aria-pressed", "true");
    gauges.addTo(map);
    draw(total);
  };
  playback.hidden = !total.features.length;
}

function fail(error) {
  const retry = () => {
    caption.textContent = "正在绘制…";
    whole.setAttribute("aria-pressed", "true");
    gauges.addTo(map);
    refresh({ opening: true });
  };
  caption.replaceChildren(`无法绘制：${error.message} `, h("button", { class: "btn small", type: "button", onclick: retry }, "重试"));
}

const showingTotal = () => whole.getAttribute("aria-pressed") === "true";

async function refresh({ opening = false } = {}) {
  const query = { region, ...document.querySelector("#period span").dataset };
  try {
    const [total, wettest] = await Promise.all([get("/v1/rain/isohyets", query), get("/v1/rain/stations", { ...query, limit: 200 })]);
    // New readings wait while the officer is looking at the frames.
    if (!showingTotal()) return;
    draw(total);
    drawGauges(wettest.items, query);
    enablePlayback(total, query);
    if (opening) closeIn(total);
    thinOut();
  } catch (error) {
    fail(error);
  }
}

coverSurroundings();
map.on("zoomend", thinOut);
refresh({ opening: true });
keepLive((part) => part.id === "period" && showingTotal() && refresh(), 60_000);
