import { toast } from "../dom.js";

// Show, and send, only the fields that the chosen protocol has.
const protocol = document.querySelector("[name=protocol]");

function fit() {
  for (const part of protocol.form.querySelectorAll("[data-for]")) {
    part.hidden = !part.dataset.for.split(" ").includes(protocol.value);
    for (const input of part.querySelectorAll("input")) input.disabled = part.hidden;
  }
}

if (protocol) {
  protocol.addEventListener("change", fit);
  fit();
}

document.querySelector("[data-tell]")?.addEventListener("api:done", (event) => toast(event.detail.detail));
