// One dialog serves every row: its button says what to fill in (data-row) and where to send it (data-target).
import { toast } from "../js/dom.js";
import "./insert.js";

document.addEventListener("click", (event) => {
  const { open, row, target, fixed = "" } = event.target.closest("[data-row]")?.dataset ?? {};
  if (!row) return;
  const form = document.getElementById(open).querySelector("form");
  form.reset();
  form.querySelector("[data-error]")?.remove();
  if (target) form.dataset.api = target;
  const values = JSON.parse(row);
  for (const field of form.querySelectorAll("[name]")) {
    field.value = values[field.name] ?? "";
    field.readOnly = fixed.split(" ").includes(field.name);
  }
});

document.querySelector("#remind")?.addEventListener("api:done", ({ detail: { recipients: [leader] } }) => {
  toast(`已在应用内提醒${leader.name}；${leader.outcome === "sent" ? "短信已发送" : `短信未发出：${leader.detail}`}`);
});
