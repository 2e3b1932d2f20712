// Forms and buttons that call the API by declaration:
//   data-api="POST /v1/keys"  data-confirm="question"  data-then="reload" | "/console/x/{id}" | "stay"
// Success also fires a bubbling `api:done` event whose detail is the answer.
import { send, url } from "./api.js";
import { h, toast } from "./dom.js";

function valueOf(field) {
  if (field.type === "number") return Number(field.value);
  if (field.type === "datetime-local") return `${field.value.padEnd(19, ":00")}+08:00`;
  return field.value;
}

/** A checkbox with a value joins a list; one without is a boolean. Empty fields are left out unless `data-keep-empty`. */
export function formJson(form) {
  const json = {};
  for (const field of form.elements) {
    if (!field.name || field.disabled || field.name === "csrf" || field.tagName === "BUTTON") continue;
    if (field.type === "checkbox" && field.hasAttribute("value")) {
      json[field.name] = [...(json[field.name] ?? []), ...(field.checked ? [field.value] : [])];
    } else if (field.type === "checkbox") {
      json[field.name] = field.checked;
    } else if (field.type === "select-multiple") {
      json[field.name] = [...field.selectedOptions].map((option) => option.value);
    } else if ((field.type !== "radio" || field.checked) && (field.value !== "" || "keepEmpty" in field.dataset)) {
      json[field.name] = valueOf(field);
    }
  }
  return json;
}

function showError(source, error) {
  if (source.tagName !== "FORM") return toast(error.message);
  const notice = h("p", { class: "notice strong prose", role: "alert", "data-error": true }, error.message);
  source.append(notice);
  notice.scrollIntoView({ block: "nearest" });
}

function proceed(then, answer) {
  if (then === "reload") location.reload();
  else if (then.startsWith("/")) location.assign(url(then.replace(/\{(\w+)\}/g, (_, key) => encodeURIComponent(answer[key]))));
}

async function call(source, button, json) {
  const { api, confirm: question, then = "reload", done } = { ...source.dataset, ...button?.dataset };
  if (question && !confirm(question)) return;
  source.querySelector("[data-error]")?.remove();
  // A double click must not issue a warning twice.
  if (button) button.disabled = true;
  try {
    const answer = await send(...api.split(" "), json);
    source.dispatchEvent(new CustomEvent("api:done", { detail: answer, bubbles: true }));
    if (done) toast(done);
    proceed(then, answer);
    if (then !== "stay") return;
  } catch (error) {
    showError(source, error);
  }
  if (button) button.disabled = false;
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.dataset.api || event.defaultPrevented) return;
  event.preventDefault();
  const button = event.submitter;
  call(form, button, { ...formJson(form), ...(button?.name ? { [button.name]: button.value } : {}) });
});

document.addEventListener("click", (event) => {
  const button = event.target.closest("button[data-api]");
  if (!button || (button.form?.dataset.api && button.type === "submit")) return;
  event.preventDefault();
  call(button, button, button.dataset.json ? JSON.parse(button.dataset.json) : undefined);
});
