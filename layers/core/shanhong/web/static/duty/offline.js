import { hasCopies, left, wipe } from "./copies.js";

async function show() {
  const kept = await hasCopies();
  document.querySelector("#copies").hidden = !kept;
  document.querySelector("#no-copies").hidden = kept;
}

document.querySelector("#leave").addEventListener("click", async () => {
  left.set();
  await wipe();
  show();
});
document.querySelector("#retry").addEventListener("click", () => location.reload());
addEventListener("online", () => location.reload());
show();
