// A draft that waits for approval shows up without a reload.
import { keepLive } from "../live.js";

keepLive();
