// A station's page: its charts are drawn again when a new reading arrives.
import { keepLive } from "../live.js";
import { drawStation } from "./station-chart.js";

const draw = () => drawStation(document.getElementById("charts"));

draw();
keepLive((part) => part.id === "current" && draw(), 60_000);
