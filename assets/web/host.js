// All that the program calls in the browser: the other half of src/platform/web/.

export { Remote } from "./remote.js";
export { cover, page } from "./surroundings.js";
export { files } from "./files.js";
export { storage } from "./storage.js";

/** @returns {Promise<void>} once the page has had its turn. A timer would be slowed in a hidden tab. */
export function nextTurn() {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resolve) => (port1.onmessage = () => resolve(port1.close())));
}

/** What worker.js learns from the program. */
export const worker = { unread: 0, panic: undefined };

/** @param {Uint8Array} view of the program's memory */
export function postReport(view) {
  const report = view.slice();
  worker.unread += 1;
  postMessage({ report }, [report.buffer]);
}

/** @param {string} text */
export function notePanic(text) {
  worker.panic = text;
}
