// The builder: each change of the form redraws the addresses, the snippet and its preview.
import { toast } from "../js/dom.js";
import { fetchPage, showStale, swapParts } from "./live.js";

const form = document.getElementById("builder");
let latest = 0;

form.addEventListener("change", async () => {
  const address = `${form.action}?${new URLSearchParams(new FormData(form))}`;
  const turn = ++latest;
  try {
    const page = await fetchPage(address);
    if (turn !== latest) return;
    swapParts(page);
    history.replaceState(null, "", address);
    showStale(false);
  } catch {
    showStale(true);
  }
});

document.addEventListener("click", async ({ target }) => {
  const source = document.getElementById(target.dataset.copy);
  if (!source) return;
  getSelection().selectAllChildren(source);
  try {
    await navigator.clipboard.writeText(source.textContent);
    toast("已复制");
  } catch {
    toast("已选中，请按 Ctrl+C 或长按复制");
  }
});
