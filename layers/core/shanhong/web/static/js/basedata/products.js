// Radar and satellite pictures over the map, one at a time or played in order.
import { region, url } from "../api.js";
import { h, time, toast } from "../dom.js";
import { keepLive } from "../live.js";
import { createMap } from "../map.js";
import { toggles } from "./features.js";

const FRAME_MS = 700;
const MOST_PIXELS = 2048;

const element = document.querySelector("#product-map");
const { map, L } = await createMap(element, { region });
const [slider, play, caption] = ["#frame", "#play", "#frame-caption"].map((id) => document.querySelector(id));

const mercator = (latitude) => Math.log(Math.tan(Math.PI / 4 + (latitude * Math.PI) / 360));

// A product's rows are evenly spaced in latitude and the map's are not. Stretched as it is, a province's
// picture would put a storm kilometres from where it was seen.
async function reprojected({ id, version, bbox: [, south, , north] }) {
  const image = h("img", { crossorigin: "anonymous", src: url(`/v1/products/${id}/content`, { version }) });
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

const pictures = new Map();
let frames = [];
let wanted;
let overlay;
let playing = false;

async function show(index) {
  const frame = (wanted = frames[index]);
  slider.value = index;
  if (!pictures.has(frame.version)) pictures.set(frame.version, reprojected(frame));
  const picture = await pictures.get(frame.version).catch(() => {
    pictures.delete(frame.version);
    toast(`无法显示 ${frame.title}`);
  });
  if (wanted !== frame) return;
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
  if (playing && frames.length) await show((Number(slider.value) + 1) % frames.length);
  setTimeout(keepPlaying, FRAME_MS);
}

/** Takes the frames that the server last sent. Someone studying an earlier picture stays on it. */
async function takeFrames() {
  const studied = wanted === frames.at(-1) ? null : wanted;
  frames = JSON.parse(document.querySelector("#frames").textContent);
  for (const version of pictures.keys()) if (!frames.some((frame) => frame.version === version)) pictures.delete(version);
  slider.max = frames.length - 1;
  slider.disabled = play.disabled = frames.length < 2;
  if (!frames.length) {
    wanted = undefined;
    overlay?.remove();
    caption.textContent = "这一时段没有可叠加的图片";
    return;
  }
  const index = frames.findIndex((frame) => frame.id === studied?.id);
  await show(index < 0 ? frames.length - 1 : index);
}

slider.addEventListener("input", () => {
  setPlaying(false);
  show(Number(slider.value));
});
play.addEventListener("click", () => setPlaying(!playing));
await takeFrames();
keepPlaying();
keepLive((part) => part.id === "frames" && takeFrames(), 30_000);
await toggles(L, map, region);
element.dataset.ready = "";
