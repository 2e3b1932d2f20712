// Building and formatting. Strings only ever become text nodes, so a sender's markup stays text.

export const LEVELS = {
  black: "黑色", red: "红色", orange: "橙色", yellow: "黄色", blue: "蓝色", white: "白色", unknown: "未定级",
};

const BEIJING_OFFSET_MS = 8 * 3600 * 1000;

export const meta = (name) => document.querySelector(`meta[name="${name}"]`)?.content ?? "";

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (typeof value === "function") element.addEventListener(name.replace(/^on/, "").toLowerCase(), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

/** An HTML element. A function-valued attribute such as `onclick` becomes a listener. */
export const h = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const levelBadge = (level) => h("span", { class: "level", "data-level": level }, LEVELS[level] ?? level);

/** `2026-07-18T06:10:00` on a Beijing clock, whatever the zone of the officer's computer. */
export const beijing = (moment) => new Date(new Date(moment).getTime() + BEIJING_OFFSET_MS).toISOString().slice(0, 19);

/** `07-18 06:10`, Beijing time. */
export const time = (moment) => (moment ? beijing(moment).slice(5, 16).replace("T", " ") : "—");

/** An unreported figure is a dash, never a zero. */
export const number = (value) => (value == null ? "—" : value.toLocaleString("zh-CN", { maximumFractionDigits: 3 }));

export function toast(text) {
  document.querySelector(".toast")?.remove();
  const element = h("div", { class: "toast", role: "status" }, text);
  (document.querySelector("dialog[open]") ?? document.body).append(element);
  setTimeout(() => element.remove(), 6000);
}
