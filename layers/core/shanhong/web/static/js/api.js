// Calls to the hub, under whatever stage prefix the page was served from.
import { meta } from "./dom.js";

// Just past the gateway's own 29 s: a request still open by then is lost.
const TIMEOUT_MS = 32_000;

export const region = meta("region");

export class ApiError extends Error {
  constructor(status, problem) {
    super(problem?.detail ?? problem?.title ?? (status ? `服务器返回 ${status}` : "服务器没有应答，请检查网络后重试"));
    this.status = status;
    this.problem = problem;
  }
}

export function url(path, params = {}) {
  const query = new URLSearchParams(Object.entries(params).filter(([, value]) => value != null && value !== ""));
  const joint = path.includes("?") ? "&" : "?";
  return meta("root") + path + (query.toString() ? joint + query : "");
}

function parse(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

// XMLHttpRequest, because fetch cannot report an upload's progress.
function request(method, address, { body, type, onProgress, timeout = TIMEOUT_MS, read = parse } = {}) {
  return new Promise((resolve, reject) => {
    const call = new XMLHttpRequest();
    call.open(method, address);
    call.timeout = timeout;
    call.setRequestHeader("Accept", "application/json");
    if (method !== "GET") call.setRequestHeader("X-CSRF-Token", meta("csrf"));
    if (type) call.setRequestHeader("Content-Type", type);
    if (onProgress) call.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    call.onloadend = () => {
      if (call.status >= 200 && call.status < 300) resolve(read(call.responseText));
      else reject(new ApiError(call.status, parse(call.responseText)));
    };
    call.send(body);
  });
}

export const get = (path, params) => request("GET", url(path, params));

/** This page as the server would draw it now. */
export const getSelf = () =>
  request("GET", location.href, { read: (text) => new DOMParser().parseFromString(text, "text/html") });

/** Every item of a paged list. */
export async function getAll(path, params) {
  const items = [];
  let cursor = null;
  do {
    const page = await get(path, { limit: 200, ...params, cursor });
    items.push(...page.items);
    cursor = page.next;
  } while (cursor);
  return items;
}

export const send = (method, path, json) =>
  request(method, url(path), json === undefined ? {} : { body: JSON.stringify(json), type: "application/json" });

/** Sends a file as the raw body. `onProgress` gets the fraction sent, 0 to 1. */
export const upload = (path, blob, onProgress, method = "POST") =>
  request(method, url(path), { body: blob, type: blob.type || "application/octet-stream", onProgress, timeout: 0 });

/** What each running poll last achieved; the shell reads this to say when the page is stale. */
export const polls = new Set();

/** Runs `task` now and `interval` ms after each run ends. Returns a function that runs it at once. */
export function poll(task, interval) {
  const state = { interval, succeededAt: Date.now(), failures: 0, error: null };
  polls.add(state);
  let timer;
  let queue = Promise.resolve();

  async function run() {
    try {
      await task();
      Object.assign(state, { succeededAt: Date.now(), failures: 0, error: null });
    } catch (error) {
      Object.assign(state, { failures: state.failures + 1, error });
      if (!(error instanceof ApiError)) console.error(error);
    }
    clearTimeout(timer);
    timer = setTimeout(now, interval);
  }

  // Runs never overlap, so a slow old answer cannot overwrite a newer one.
  const now = () => (queue = queue.then(run));
  document.addEventListener("visibilitychange", () => document.hidden || now());
  now();
  return now;
}
