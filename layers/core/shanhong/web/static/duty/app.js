// Every signed-in page: keeps counts and the alarm live, saves the offline copies, and signs out.
import { get, poll, url } from "../js/api.js";
import { meta, time } from "../js/dom.js";
import { dropCopies, left, save, wipe } from "./copies.js";
import { LAST_PULSE, post } from "./forms.js";
import "./insert.js";
import { refresh } from "./live.js";

const PULSE_MS = 20_000;
const TOLD = "shanhong-m-told";
const stale = document.querySelector("#stale");
const alarm = document.querySelector("#alarm");
const worker = navigator.serviceWorker?.register(url("/m/worker.js"), { scope: url("/m") }).catch(() => null);

let heardAt = Date.now();
let mark;

async function signOut() {
  left.set();
  await wipe();
  await post(url("/m/logout")).then(left.clear, () => {});
  location.replace(url("/m/login"));
}

async function tell({ id, text, link }) {
  const told = JSON.parse(sessionStorage.getItem(TOLD) ?? "[]");
  if (told.includes(id)) return;
  sessionStorage.setItem(TOLD, JSON.stringify([...told.slice(-50), id]));
  if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.([400, 200, 400]);
  if (self.Notification?.permission !== "granted" || !(await worker)) return;
  (await navigator.serviceWorker.ready).showNotification("移动值班", { body: text, tag: id, data: url(link) });
}

function show(pulse) {
  for (const badge of document.querySelectorAll("[data-count]")) {
    const count = pulse.counts[badge.dataset.count];
    Object.assign(badge, { hidden: !count, textContent: count > 99 ? "99+" : count });
  }
  alarm.hidden = !pulse.alarm || url(pulse.alarm.link) === location.pathname;
  if (pulse.alarm) Object.assign(alarm, { textContent: pulse.alarm.text, href: url(pulse.alarm.link) });
}

async function beat() {
  let pulse;
  try {
    pulse = await get("/m/pulse");
    if (left.get()) return;
  } catch (error) {
    // Someone in the middle of a sentence keeps the page; the strip says what happened.
    const typing = [...document.querySelectorAll("textarea")].some((field) => field.value !== field.defaultValue);
    if (error.status === 401) await (typing ? dropCopies() : location.reload());
    const cause = error.status === 401 ? "登录已过期" : "连接中断";
    Object.assign(stale, { hidden: false, textContent: `${cause}，${time(heardAt).slice(6)} 之后的预警未显示` });
    return;
  }
  heardAt = Date.now();
  stale.hidden = true;
  show(pulse);
  [pulse.alarm, pulse.notice].filter(Boolean).forEach(tell);
  sessionStorage.setItem(LAST_PULSE, JSON.stringify({ at: heardAt, counts: pulse.counts, alarm: pulse.alarm }));
  const onCopiedPage = pulse.copies.some(([, pages]) => pages.map((page) => url(page)).includes(location.pathname));
  const fetched = [save(meta("owner"), pulse.copies, { force: onCopiedPage && !mark })];
  if (mark && mark !== pulse.mark) fetched.push(refresh());
  const [, refreshed] = await Promise.allSettled(fetched);
  if (refreshed?.status !== "rejected") mark = pulse.mark;
}

const allow = document.querySelector("#allow-notifications");
if (allow && self.Notification?.permission === "default") {
  allow.hidden = false;
  allow.addEventListener("click", () => Notification.requestPermission().then(() => (allow.hidden = true)));
}
document.querySelector("[data-sign-out]")?.addEventListener("click", signOut);

// The last page's alarm shows at once, so that the page does not shift under a finger a moment later.
const last = JSON.parse(sessionStorage.getItem(LAST_PULSE) ?? "null");
if (last && Date.now() - last.at < 2 * PULSE_MS) show(last);

if (left.get()) signOut();
else addEventListener("online", poll(beat, PULSE_MS));
