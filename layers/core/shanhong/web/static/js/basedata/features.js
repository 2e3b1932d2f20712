// Base data drawn on a map. Shapes differ by fill and stroke, never by hue: hue is for warning levels.
import { get, getAll } from "../api.js";
import { h } from "../dom.js";

async function layerFeatures(id, region) {
  const features = [];
  let cursor = null;
  do {
    const page = await get(`/v1/layers/${id}`, { region, cursor });
    features.push(...page.features);
    cursor = page.next;
  } while (cursor);
  return features;
}

async function tableFeatures(id, region) {
  const rows = await getAll(`/v1/base/${id}`, { region });
  return rows
    .filter((row) => row.LGTD != null && row.LTTD != null)
    .map((row) => ({ type: "Feature", properties: row, geometry: { type: "Point", coordinates: [row.LGTD, row.LTTD] } }));
}

/** The features of a layer, or of a table whose rows have a longitude and latitude. */
export const load = ({ id, table }, region) => (table ? tableFeatures : layerFeatures)(id, region);

function popup(title, headings, properties) {
  const facts = headings.filter(([id]) => properties[id] != null);
  const shown = (value) => String(value).replace(/^(\d{4}-\d\d-\d\d)T(\d\d:\d\d).*/, "$1 $2");
  return h("div", {}, h("h3", {}, title), h("dl", { class: "facts" },
    facts.map(([id, heading]) => [h("dt", {}, heading), h("dd", {}, shown(properties[id]))])));
}

/** `headings` are the [property, label] pairs of the popup. `labelled` keeps names in view. */
export function draw(L, features, { id, name, headings }, { labelled = false } = {}) {
  const className = `feature ${id}`;
  return L.geoJSON(features, {
    className,
    pointToLayer: (_, point) => L.circleMarker(point, { className, radius: 4.5, pane: "markerPane" }),
    onEachFeature({ properties }, layer) {
      layer.bindPopup(() => popup(name, headings, properties));
      if (id === "townbound") layer.on("add", () => layer.bringToBack());
      const text = properties.ADNM ?? properties.NAME;
      if (text) layer.bindTooltip(h("span", {}, text), labelled ? { direction: "right", offset: [10, 0], permanent: true } : { direction: "top", sticky: true });
    },
  });
}

/** Checkboxes with `data-source` (JSON) show and hide what they name. Each loads when first ticked. */
export function toggles(L, map, region, root = document) {
  const shown = [...root.querySelectorAll("input[data-source]")].map((box) => {
    const source = JSON.parse(box.dataset.source);
    let drawn;
    const update = async () => {
      if (!box.checked && !drawn) return null;
      drawn ??= load(source, region).then((features) => draw(L, features, source));
      const layer = await drawn;
      return box.checked ? layer.addTo(map) : layer.remove();
    };
    box.addEventListener("change", update);
    return update();
  });
  return Promise.all(shown).then((layers) => layers.filter(Boolean));
}
