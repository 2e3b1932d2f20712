import { region, url } from "../api.js";
import { toast } from "../dom.js";
import { createMap, label } from "../map.js";
import { toggles } from "./features.js";

const element = document.querySelector("#base-map");
const inCounty = "county" in element.dataset;
const onSelect = inCounty ? null : (code) => location.assign(url("/console/base", { region: code }));
const { map, L } = await createMap(element, { region, onSelect });
L.control.scale({ imperial: false }).addTo(map);

for (const link of document.querySelectorAll("a[data-centre]")) {
  const centre = JSON.parse(link.dataset.centre);
  if (!centre) continue;
  L.circleMarker(centre.reverse(), { className: "feature delivered", radius: 5.5, pane: "markerPane" })
    .bindTooltip(label(link.textContent))
    .on("click", () => link.click())
    .addTo(map);
}

const layers = await toggles(L, map, region);
const features = () => layers.flatMap((layer) => layer.getLayers());

function show(chosen) {
  if (chosen.length) map.fitBounds(L.featureGroup(chosen).getBounds(), { padding: [60, 60], maxZoom: 15.5, animate: false });
  return chosen.length > 0;
}

// The bundled boundaries stop at counties, so a township or village is framed by its own features.
if (/[1-9]/.test(region.slice(6))) show(features().filter(({ feature }) => feature.properties.ADCD));

for (const button of document.querySelectorAll("[data-locate]")) {
  button.addEventListener("click", () => {
    if (!show(features().filter(({ feature }) => feature.properties.ADCD === button.dataset.locate))) toast("该处没有上报图层");
  });
}
element.dataset.ready = "";
