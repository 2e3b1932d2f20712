import { timeChart } from "../charts.js";
import { keepLive } from "../live.js";

function drawCharts(part) {
  for (const element of part.querySelectorAll("[data-chart]")) timeChart(element, JSON.parse(element.dataset.chart));
}

drawCharts(document.getElementById("readings"));
keepLive(drawCharts);
