import { url } from "../js/api.js";
import { hasCopies, left, wipe } from "./copies.js";

const PROBE_MS = 3000;

// This page stands in at the address that was asked for.
const retry = () => (location.pathname === url("/m/offline") ? location.replace(url("/m")) : location.reload());

// A phone says it is online before, and sometimes without, being able to reach the hub.
async function probe() {
  const answer = navigator.onLine && (await fetch(url("/m/app.webmanifest"), { cache: "no-store" }).catch(() => null));
  if (answer?.ok) retry();
  else setTimeout(probe, PROBE_MS);
}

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
document.querySelector("#retry").addEventListener("click", retry);
setTimeout(probe, PROBE_MS);
show();
