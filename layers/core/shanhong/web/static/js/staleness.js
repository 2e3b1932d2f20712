// A screen that has stopped updating looks exactly like a quiet night, so it has to say so.
import { polls, url } from "./api.js";
import { beijing, h } from "./dom.js";

const FAILURES_TOLERATED = 1;
// Browsers wake a hidden tab's timers only once a minute.
const GRACE_MS = 20_000;
const HIDDEN_GRACE_MS = 90_000;

const signedOut = (state) => state.error?.status === 401;

function isStale(state) {
  const allowed = 2 * state.interval + (document.hidden ? HIDDEN_GRACE_MS : GRACE_MS);
  return signedOut(state) || state.failures > FAILURES_TOLERATED || Date.now() - state.succeededAt > allowed;
}

function explain(state) {
  const since = `数据已停止更新，最后更新于 ${beijing(state.succeededAt).slice(11)}。`;
  if (!signedOut(state)) return h("p", {}, since, "正在重新连接，请改用电话核实。");
  const next = location.pathname.slice(url("").length) + location.search;
  return h("p", {}, since, "登录已过期，请", h("a", { href: url("/console/login", { next }) }, "重新登录"), "。");
}

/** Shows or hides the banner, and returns whether the page is stale. */
export function checkStaleness() {
  const banner = document.getElementById("stale");
  const stale = [...polls].find(isStale);
  const message = stale && explain(stale);
  if (message && message.textContent !== banner.textContent) banner.replaceChildren(message);
  banner.hidden = !stale;
  document.body.classList.toggle("is-stale", Boolean(stale));
  return Boolean(stale);
}
