// Forms post without leaving the page, so a refusal or a dead network never costs what was typed.
import { h, meta, toast } from "../js/dom.js";

export const LAST_PULSE = "shanhong-m-pulse";
const SAID = "shanhong-m-said";
const keyOf = (form) => `shanhong-m-typed:${meta("owner")}:${form.action}`;

export async function post(address, body) {
  const response = await fetch(address, {
    method: "POST",
    body,
    headers: { Accept: "application/json", "X-CSRF-Token": meta("csrf") },
  }).catch(() => {
    throw new Error("没有网络，未能确认是否提交。内容还在，联网后请重试。");
  });
  const answer = await response.json().catch(() => ({}));
  if (response.status === 401) throw new Error("登录已过期。请先复制已写的内容，再刷新页面重新登录。");
  if (!response.ok) throw new Error(answer.detail?.split(" / ")[0] ?? `服务器返回 ${response.status}，请重试`);
  return answer;
}

async function submit(form, button) {
  form.querySelector("[data-error]")?.remove();
  if (button) button.disabled = true;
  try {
    const { next, said } = await post(form.action, new URLSearchParams(new FormData(form)));
    sessionStorage.removeItem(keyOf(form));
    sessionStorage.removeItem(LAST_PULSE);
    if (said) sessionStorage.setItem(SAID, said);
    if (next === location.pathname + location.search) location.reload();
    else location.assign(next);
  } catch (error) {
    if (button) button.disabled = false;
    if (form.closest(".dock")) return toast(error.message);
    form.prepend(h("p", { class: "notice strong", role: "alert", "data-error": true }, error.message));
    form.firstChild.scrollIntoView({ block: "nearest" });
  }
}

document.addEventListener("submit", (event) => {
  if (event.target.method !== "post") return;
  event.preventDefault();
  submit(event.target, event.submitter);
});

// A sheet's button rises to where the thumb already is: a double tap must not sign a report.
function open(sheet) {
  const button = sheet.querySelector(".primary");
  sheet.showModal();
  button.disabled = true;
  setTimeout(() => (button.disabled = false), 500);
}

document.addEventListener("click", ({ target }) => {
  const opener = target.closest("[data-open]");
  if (opener) open(document.getElementById(opener.dataset.open));
  if (target.closest("[data-close]") || target.matches("dialog")) target.closest("dialog").close();
});

document.querySelector("[data-submit-on-change]")?.addEventListener("change", ({ currentTarget }) => submit(currentTarget));

// Taking a call can make a phone drop the page. The text comes back, with the version it was typed over.
for (const form of document.querySelectorAll("form[data-keep]")) {
  const fields = [...form.querySelectorAll("textarea, input:not([type=checkbox], [name=csrf])")];
  const typed = JSON.parse(sessionStorage.getItem(keyOf(form)) ?? "null");
  if (typed) fields.forEach((field) => (field.value = typed[field.name] ?? field.value));
  if (typed && !form.closest("dialog")) toast("已恢复上次未提交的内容");
  form.addEventListener("input", () => {
    sessionStorage.setItem(keyOf(form), JSON.stringify(Object.fromEntries(fields.map((f) => [f.name, f.value]))));
  });
}

if (sessionStorage.getItem(SAID)) toast(sessionStorage.getItem(SAID));
sessionStorage.removeItem(SAID);
addEventListener("pageshow", (event) => event.persisted && location.reload());
