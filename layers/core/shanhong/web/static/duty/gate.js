// Whoever reaches the sign-in page is signed out, by choice or by expiry: nothing of theirs stays readable.
import { left, wipe } from "./copies.js";

wipe();
document.querySelector("form").addEventListener("submit", left.clear);
