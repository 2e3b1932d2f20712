// Sending a file of any size: through the API up to its limit, and past that straight to storage.
import { ApiError, send, upload } from "../api.js";

const DIRECT_BYTES = 4 * 1024 * 1024;

function put(address, file, onProgress) {
  return new Promise((resolve, reject) => {
    const call = new XMLHttpRequest();
    call.open("PUT", address);
    if (onProgress) call.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    call.onloadend = () => (call.status === 200 ? resolve() : reject(new ApiError(call.status)));
    call.send(file);
  });
}

/** POSTs `file` to a route that takes one, and gives the answer. `onProgress` gets 0 to 1. */
export async function sendFile(path, params, file, onProgress) {
  const filled = Object.entries({ filename: file.name, ...params }).filter(([, value]) => value != null && value !== "");
  const target = `${path}?${new URLSearchParams(filled)}`;
  if (file.size <= DIRECT_BYTES) return upload(target, file, onProgress);
  const { id, url } = await send("POST", "/v1/uploads", { size: file.size });
  await put(url, file, onProgress);
  return send("POST", `${target}&upload=${id}`);
}
