// These pages take many reads to draw, so they refresh once a minute.
import { keepLive } from "../live.js";

keepLive(undefined, 60_000);
