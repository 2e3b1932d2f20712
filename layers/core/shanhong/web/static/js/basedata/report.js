// An import that is still running: show its report as soon as there is one.
import { get, poll } from "../api.js";

const { importId } = document.querySelector("[data-import-id]").dataset;

poll(async () => {
  if ((await get(`/v1/imports/${importId}`)).status !== "pending") location.reload();
}, 1500);
