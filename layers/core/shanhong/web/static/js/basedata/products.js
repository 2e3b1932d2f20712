// Radar and satellite pictures over the map, one at a time or played in order.
import { region, url } from "../api.js";
import { h, time, toast } from "../dom.js";
import { createMap } from "../map.js";
import { toggles } from "./features.js";

const FRAME_MS = 700;
const MOST_PIXELS = 2048;

const element = document.querySelector("#product-map");
const { map, L } = await createMap(element, { region });
const frames = JSON.parse(element.dataset.frames);
const [slider, play, caption] = ["#frame", "#play", "#frame-caption"].map((id) => document.querySelector(id));

const mercator = (latitude) => Math.log(Math.tan(Math.PI / 4 + (latitude * Math.PI) / 360));

// A product's rows are evenly spaced in latitude and the map's are not. Stretched as it is, a province's
// picture would put a storm kilometres from where it was seen.
async function reprojected({ id, bbox: [, south, , north] }) {
  const image = h("img", { crossorigin: "anonymous", src: url(`/v1/products/${id}/content`) });
  await image.decode();
  const [width, height] = [image.naturalWidth, image.naturalHeight].map((size) => Math.min(size, MOST_PIXELS));
  const canvas = h("canvas", { width, height });
  const pen = canvas.getContext("2d");
  for (let row = 0; row < height; row += 1) {
    const y = mercator(north) + ((row + 0.5) / height) * (mercator(south) - mercator(north));
    const latitude = (Math.atan(Math.sinh(y)) * 180) / Math.PI;
    const source = Math.floor(((north - latitude) / (north - south)) * image.naturalHeight);
    pen.drawImage(image, 0, source, image.naturalWidth, 1, 0, row, width, 1);
  }
  return canvas.toDataURL();
}

let overlay;
let playing = false;

async function show(index) {
  const frame = frames[index];
  slider.value = index;
  const picture = await (frame.picture ??= reprojected(frame)).catch(() => {
    frame.picture = null;
    toast(`无法显示 ${frame.title}`);
  });
  if (Number(slider.value) !== index) return;
  const [west, south, east, north] = frame.bbox;
  overlay?.remove();
  overlay = picture && L.imageOverlay(picture, [[south, west], [north, east]], { opacity: 0.72, alt: frame.title }).addTo(map).bringToBack();
  caption.textContent = `${time(frame.time)} ${frame.title}`;
}

function setPlaying(value) {
  playing = value;
  play.setAttribute("aria-pressed", value);
  play.textContent = value ? "暂停" : "播放";
}

async function keepPlaying() {
  if (playing) await show((Number(slider.value) + 1) % frames.length);
  setTimeout(keepPlaying, FRAME_MS);
}

if (frames.length) {
  slider.addEventListener("input", () => {
    setPlaying(false);
    show(Number(slider.value));
  });
  play.addEventListener("click", () => setPlaying(!playing));
  await show(frames.length - 1);
  keepPlaying();
}
await toggles(L, map, region);
element.dataset.ready = "";
