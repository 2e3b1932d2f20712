// <form data-upload="/v1/plans"> sends its file with the other fields as parameters, and shows the progress.
// Afterwards it opens data-then, with {id} filled in, or reloads.
import { url } from "../api.js";
import { h } from "../dom.js";
import { sendFile } from "./transfer.js";

async function submit(form) {
  const { file, ...params } = Object.fromEntries(new FormData(form));
  const bar = h("progress", { max: 1, value: 0, "aria-label": "上传进度" });
  const text = h("span", { class: "muted" });
  const status = h("div", { role: "status", "data-status": true }, bar, text);
  const button = form.querySelector("button.primary");
  form.querySelector("[data-status]")?.remove();
  form.append(status);
  button.disabled = true;
  try {
    const answer = await sendFile(form.dataset.upload, params, file, (share) => {
      bar.value = share;
      text.textContent = `正在上传 ${file.name}：${Math.round(share * 100)}%`;
    });
    if (form.dataset.then) location.assign(url(form.dataset.then.replace("{id}", answer.id)));
    else location.reload();
  } catch (error) {
    status.replaceWith(h("p", { class: "notice strong prose", role: "alert", "data-status": true }, error.message));
    button.disabled = false;
  }
}

for (const form of document.querySelectorAll("form[data-upload]")) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    submit(form);
  });
}
