// Camera points on the map, and a viewer. A stream is contacted only when the officer asks for it.
import { region } from "../api.js";
import { createMap, label } from "../map.js";

const viewer = document.getElementById("viewer");
const [heading, video, remark] = ["h2", "video", "[role=status]"].map((selector) => viewer.querySelector(selector));
const rows = [...document.querySelectorAll("[data-camera]")];

function explain(stream) {
  video.hidden = true;
  remark.hidden = false;
  remark.textContent = `浏览器无法播放此视频流。请在播放器（如 VLC）中打开：${stream}`;
}

function watch({ camera, stream }) {
  heading.textContent = camera;
  video.hidden = false;
  remark.hidden = true;
  video.onerror = () => explain(stream);
  if (/^https?:/i.test(stream)) video.src = stream;
  else explain(stream);
  viewer.showModal();
}

viewer.addEventListener("close", () => {
  video.removeAttribute("src");
  video.load();
});
for (const row of rows) row.querySelector("button").onclick = () => watch(row.dataset);

const { map, L } = await createMap(document.getElementById("camera-map"), { region });
for (const { dataset } of rows.filter((row) => row.dataset.lon && row.dataset.lat)) {
  L.circleMarker([Number(dataset.lat), Number(dataset.lon)], { radius: 6, className: "gauge" })
    .bindTooltip(label(dataset.camera)).on("click", () => watch(dataset)).addTo(map);
}
