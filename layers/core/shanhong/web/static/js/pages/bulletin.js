// Rewording a flash report, and replacing it with the office's own file.
import { send, upload } from "../api.js";

/** A refusal is shown in the form, which keeps what was typed. */
function onSubmit(form, action) {
  const notice = form.querySelector("[role=alert]");
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const button = form.querySelector("button");
    button.disabled = true;
    try {
      await action(Object.fromEntries(new FormData(form)), form.dataset);
      location.reload();
    } catch (error) {
      Object.assign(notice, { textContent: error.message, hidden: false });
      notice.scrollIntoView({ block: "nearest" });
      button.disabled = false;
    }
  });
}

onSubmit(document.getElementById("wording"), ({ title, issuer, ...sections }, { path, version }) =>
  send("PATCH", path, { version: Number(version), title, issuer, sections }),
);

onSubmit(document.getElementById("upload"), ({ file }, { path, maxBytes }) => {
  if (file.size > Number(maxBytes)) throw new Error("文件超过 4 MB，请压缩其中的图片后再上传");
  return upload(path, file);
});
