// 预警监视: the map, the tabs and wall mode. The server draws the rest, and `keepLive` swaps it in.
import { get, poll, region, url } from "../api.js";
import { h } from "../dom.js";
import { keepLive } from "../live.js";
import { createMap, label } from "../map.js";
import { canSound } from "../sound.js";


const local = /[1-9]/.test(region.slice(4));
const belowCounty = /[1-9]/.test(region.slice(6));
const shown = () => JSON.parse(document.querySelector("[data-map]").dataset.map);
const wall = document.getElementById("wall");
let draw = () => {};

// Kept for the tab's life, so that a wall screen stays one through drill-down and sign-in.
function setWall(on) {
  sessionStorage.setItem("wall", on ? "on" : "");
  document.body.classList.toggle("is-wall", on);
  wall.setAttribute("aria-pressed", on);
}

wall.addEventListener("click", async () => {
  const on = !sessionStorage.getItem("wall");
  setWall(on);
  // A browser may refuse full screen; the layout is wall mode all the same.
  await (on ? document.documentElement.requestFullscreen() : document.exitFullscreen()).catch(() => {});
});
setWall(Boolean(sessionStorage.getItem("wall")));

const tabs = [...document.querySelectorAll("[role=tab]")];
for (const tab of tabs) {
  tab.addEventListener("click", () => {
    for (const other of tabs) {
      other.setAttribute("aria-selected", other === tab);
      document.getElementById(other.getAttribute("aria-controls")).hidden = other !== tab;
    }
  });
}

setInterval(() => (document.getElementById("sound-state").textContent = canSound() ? "试听" : "声音未开启"), 1000);
keepLive((part) => part.id === "legend" && draw());

poll(async () => {
  const names = await get("/console/silent-counties", { region });
  const notice = document.getElementById("silent");
  notice.hidden = !names.length;
  notice.textContent = `${names.slice(0, 4).join("、")}${names.length > 4 ? `等 ${names.length} 个县` : ""}在预警期间停止上报`;
}, 60_000);

function marker(L, pin) {
  const html = h("div", {}, h("span", { "data-level": pin.level }, pin.text), pin.name && h("small", {}, pin.name));
  const icon = L.divIcon({ className: `pin ${pin.kind}`, html, iconSize: [0, 0] });
  const lift = (pin.kind.includes("station") ? 0 : 1000) + (pin.level === "red" ? 500 : 0);
  return L.marker([pin.lat, pin.lon], { icon, zIndexOffset: lift, riseOnHover: true })
    .bindTooltip(label(pin.title), { direction: "top", offset: [0, pin.kind.includes("raised") ? -32 : -12] })
    .on("click", () => location.assign(url(pin.path)));
}

const drillTo = (code) => code !== region && location.assign(url("/console", { region: code }));

// Township lines come from the county's own base data; many counties have sent none.
async function addTownships({ L, map }) {
  const features = await get("/v1/layers/townbound", { region });
  const townships = L.geoJSON(features, { pane: "divisions", className: "division township" }).addTo(map);
  townships.eachLayer((layer) => {
    const { ADCD, ADNM } = layer.feature.properties;
    layer.bindTooltip(label(ADNM), { sticky: true }).on("click", () => drillTo(ADCD));
  });
  if (belowCounty && townships.getLayers().length) map.fitBounds(townships.getBounds(), { padding: [24, 24] });
  return townships;
}

async function showMap() {
  const atlas = await createMap(document.getElementById("map"), { region, onSelect: local ? null : drillTo });
  atlas.map.getContainer().classList.toggle("local", local);
  const pins = atlas.L.layerGroup().addTo(atlas.map);
  draw = () => {
    atlas.shade(shown().levels, { covering: true });
    pins.clearLayers();
    for (const pin of shown().pins) marker(atlas.L, pin).addTo(pins);
  };
  draw();
  return atlas;
}

// Asked for until they arrive: nobody stands at a wall screen to reload it.
let atlas;
let townships;
poll(async () => {
  atlas ??= await showMap();
  if (local) townships ??= await addTownships(atlas);
}, 10_000);
