// Photos, sound and video from the phone into the media store. A failed upload stays listed, to be sent again.
import { sendFile } from "../js/basedata/transfer.js";
import { beijing, h } from "../js/dom.js";
import { refresh } from "./live.js";

const form = document.querySelector("#capture");
const unsent = new Set();

const position = () =>
  new Promise((resolve) => {
    if (!form.elements.locate.checked || !navigator.geolocation) return resolve({});
    const found = ({ coords }) => resolve({ lon: coords.longitude.toFixed(6), lat: coords.latitude.toFixed(6) });
    navigator.geolocation.getCurrentPosition(found, () => resolve({}), { timeout: 8000, maximumAge: 60_000 });
  });

async function send(file, details, row) {
  const progress = h("progress", { max: 1, value: 0 });
  row.replaceChildren(`正在上传 ${file.name}`, progress);
  unsent.add(row);
  try {
    await sendFile("/v1/media", details, file, (fraction) => (progress.value = fraction));
  } catch (error) {
    const again = h("button", { class: "btn", type: "button", onclick: () => send(file, details, row) }, "重试");
    row.replaceChildren(h("p", { class: "notice strong" }, `${file.name} 未上传：${error.message.split(" / ")[0]}`), again);
    return;
  }
  unsent.delete(row);
  row.replaceChildren(`已上传 ${file.name}${form.elements.locate.checked && !details.lon ? "（未能定位）" : ""}`);
  refresh();
}

async function take(input) {
  const files = [...input.files];
  if (!files.length) return;
  input.value = "";
  const shared = { ...form.dataset, title: form.elements.title.value, ...(await position()) };
  for (const file of files) {
    const row = document.querySelector("#queue").appendChild(h("div", { class: "form" }));
    await send(file, { ...shared, filename: file.name, taken_at: beijing(Math.min(file.lastModified, Date.now())) }, row);
  }
}

for (const input of document.querySelectorAll("#capture [type=file]")) {
  input.addEventListener("change", () => take(input));
  take(input); // on a slow network the photo can be taken before this script arrives
}
form?.addEventListener("submit", (event) => event.preventDefault());
addEventListener("beforeunload", (event) => unsent.size && event.preventDefault());
