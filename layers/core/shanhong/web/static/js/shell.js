// What every console page does: clock, theme, dialogs, period shortcuts, the alarm bar, staleness.
import "./forms.js";
import { beat, testSound } from "./alarm.js";
import { beijing } from "./dom.js";
import { checkStaleness } from "./staleness.js";

function switchTheme() {
  const root = document.documentElement;
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  // A cookie, so that the server paints the next page dark from its first frame.
  document.cookie = `shanhong_theme=${root.dataset.theme}; path=/; max-age=31536000; samesite=lax`;
}

function chooseLastHours({ form, dataset }) {
  const end = Date.now() + 60_000;
  form.elements.from.value = beijing(end - dataset.lastHours * 3600_000).slice(0, 16);
  form.elements.to.value = beijing(end).slice(0, 16);
  form.requestSubmit();
}

const ACTIONS = {
  "data-open": (button) => document.getElementById(button.dataset.open).showModal(),
  "data-close": (button) => button.closest("dialog").close(),
  "data-print": () => print(),
  "data-menu": () => document.body.classList.add("is-menu-open"),
  "data-theme-switch": switchTheme,
  "data-sound-test": testSound,
  "data-last-hours": chooseLastHours,
};

document.addEventListener("click", ({ target }) => {
  if (!target.closest(".sidebar")) document.body.classList.remove("is-menu-open");
  if (!target.closest(".regions details")) document.querySelector(".regions details")?.removeAttribute("open");
  for (const [attribute, act] of Object.entries(ACTIONS)) {
    const button = target.closest(`[${attribute}]`);
    if (button) act(button);
  }
});

function tick() {
  document.getElementById("clock").textContent = beijing(Date.now()).replace("T", " ");
  beat(checkStaleness());
}

document.querySelector(".sidebar [aria-current]")?.scrollIntoView({ block: "nearest" });
tick();
new Worker(new URL("metronome.js", import.meta.url)).onmessage = tick;
