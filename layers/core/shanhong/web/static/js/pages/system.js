// System management: finding a division by name, and showing a new key's token.
import { get } from "../api.js";
import { h, toast } from "../dom.js";

const suggestions = h("datalist", { id: "places" });
document.body.append(suggestions);

let typing;
document.addEventListener("input", ({ target }) => {
  if (target.list !== suggestions || !target.value.trim()) return;
  clearTimeout(typing);
  typing = setTimeout(async () => {
    const { items } = await get("/places", { q: target.value.slice(0, 60) });
    suggestions.replaceChildren(...items.map((place) => h("option", { value: place.code.slice(0, 6) }, place.full_name)));
  }, 250);
});

const issued = document.getElementById("issued");
if (issued) {
  const token = issued.querySelector("pre");
  document.getElementById("new-key").addEventListener("api:done", ({ currentTarget, detail }) => {
    currentTarget.close();
    token.textContent = detail.token;
    issued.showModal();
  });
  issued.querySelector("[data-copy]").addEventListener("click", async () => {
    getSelection().selectAllChildren(token);
    await navigator.clipboard?.writeText(token.textContent).then(() => toast("已复制"), () => toast("请按 Ctrl+C 复制"));
  });
  issued.addEventListener("close", () => location.reload());
}
