// The alarm bar on every console page. It watches the user's whole region, whatever the page shows,
// and rings until someone in the office acknowledges.
import { get, poll, send, url } from "./api.js";
import { LEVELS, h, levelBadge, time, toast } from "./dom.js";
import { allowSound, canSound, play } from "./sound.js";

const INTERVAL_MS = 10_000;
const STALE_REPEAT_MS = 60_000;

const bar = document.getElementById("alarm");
const bell = bar.firstElementChild;
const title = document.title;

let pending = { items: [], total: 0 };
let drawn;
let askedAt = Date.now();
let rangAt = 0;

const keyOf = (call) => [call.source, call.id, call.level, call.raised_at].join("|");
// Kept for the tab's life, so that going to another page does not notify or unmute again.
const remembered = (name) => new Set(JSON.parse(sessionStorage.getItem(name) ?? "[]"));
const remember = (name) => sessionStorage.setItem(name, JSON.stringify(pending.items.map(keyOf)));

function unknownTo(name) {
  const known = remembered(name);
  return pending.items.filter((call) => !known.has(keyOf(call)));
}

async function acknowledge(calls) {
  try {
    await send("POST", "/v1/acknowledgements", { items: calls.map(({ source, id, level, raised_at }) => ({ source, id, level, raised_at })) });
  } catch (error) {
    toast(error.message);
  }
  await refresh();
}

function buttons() {
  const { items, total, may_acknowledge: may } = pending;
  const button = (text, onclick, style = "") => h("button", { class: `btn small ${style}`, type: "button", onclick }, text);
  // The second half of a double click would land on the next alarm, unread.
  const acknowledgeShown = (click) => click.detail < 2 && acknowledge([items[0]]);
  const acknowledgeAll = () => confirm(`确认已知悉这 ${items.length} 条报警？`) && acknowledge(items);
  return [
    !canSound() && button("声音未开启，点击开启", testSound),
    !may && button("本机静音", () => remember("muted")),
    may && total > 1 && button(total > items.length ? `确认前 ${items.length} 条` : "全部确认", acknowledgeAll),
    may && button("确认", acknowledgeShown, "primary"),
  ].filter(Boolean);
}

function draw() {
  const [call] = pending.items;
  const state = JSON.stringify([pending, call && canSound()]);
  if (state === drawn) return;
  drawn = state;
  const count = `${pending.total}${pending.more ? "+" : ""} 条未确认`;
  bar.hidden = !call;
  document.title = call ? `【${count}】${title}` : title;
  if (!call) return;
  bar.dataset.level = call.level;
  const text = [h("b", {}, call.headline), `　${call.place}　${time(call.raised_at ?? call.starts_at)} ${call.raised_at ? "升级" : "发布"}`];
  bar.replaceChildren(bell, h("b", {}, count), levelBadge(call.level), h("a", { href: url(call.path) }, text), ...buttons());
}

function notify(calls) {
  if (window.Notification?.permission !== "granted") return;
  const [call] = calls;
  const body = call.place + (calls.length > 1 ? `，另有 ${calls.length - 1} 条` : "");
  try {
    const notice = new Notification(`${LEVELS[call.level]}：${call.headline}`, { body, tag: keyOf(call), requireInteraction: true });
    notice.onclick = () => window.focus();
  } catch {
    // Phones allow notifications from a service worker only; the bar and the sound remain.
  }
}

const refresh = poll(async () => {
  askedAt = Date.now();
  const before = pending;
  pending = await get("/v1/acknowledgements/pending");
  const fresh = unknownTo("notified");
  remember("notified");
  if (fresh.length) {
    rangAt = 0;
    notify(fresh);
  }
  if (drawn && JSON.stringify(before) !== JSON.stringify(pending)) document.dispatchEvent(new Event("calls:changed"));
  draw();
}, INTERVAL_MS);

function ring(tune, everyMs) {
  if (Date.now() - rangAt < everyMs || !canSound()) return;
  rangAt = Date.now();
  play(tune);
}

/** Called every second, in a hidden tab too. */
export function beat(stale) {
  if (document.hidden && Date.now() - askedAt > INTERVAL_MS) {
    askedAt = Date.now();
    refresh();
  }
  const [call] = unknownTo("muted");
  if (call) ring(["red", "black"].includes(call.level) ? "urgent" : "plain", pending.repeat_seconds * 1000);
  else if (stale) ring("stale", STALE_REPEAT_MS);
  if (drawn) draw();
}

export async function testSound() {
  window.Notification?.requestPermission();
  await allowSound();
  play("plain");
}

document.addEventListener("pointerdown", allowSound, { once: true });
document.addEventListener("api:done", ({ target }) => target.dataset.api.endsWith("/acknowledgements") && refresh());
