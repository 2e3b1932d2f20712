// The small map beside a warning: its danger areas, safe areas and the routes between them.
import { createMap } from "../map.js";
import { draw } from "./features.js";

const element = document.querySelector("#at-risk-map");
const { map, L } = await createMap(element, { region: element.dataset.region, names: false });
L.control.scale({ imperial: false }).addTo(map);

// Where people are to go is named, while there are few enough places for the names to be read.
const labelled = ({ id, features }) => id === "securityarea" && features.length <= 5;
const layers = JSON.parse(element.dataset.layers).map((source) => draw(L, source.features, source, { labelled: labelled(source) }));
map.fitBounds(L.featureGroup(layers).addTo(map).getBounds(), { padding: [24, 24], animate: false });
