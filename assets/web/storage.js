// The window's own files, in IndexedDB. The program cannot wait, so all that it may read is fetched before it starts.

import { arrive } from "./surroundings.js";

const STORE = "files";

/** @type {IDBDatabase | undefined} */
let database;
/** Those that no other tab had a claim on at the start. @type {Map<string, Uint8Array>} */
const found = new Map();
let hasComplained = false;

/** @param {IDBRequest} request */
const answer = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** @param {(store: IDBObjectStore) => void} work */
function change(work) {
  const complain = (cause) => {
    if (!hasComplained) arrive("storage", `The browser's storage is ${cause}. Save the recording yourself.`);
    hasComplained = true;
  };
  try {
    const transaction = database.transaction(STORE, "readwrite");
    transaction.onabort = () => complain("full");
    work(transaction.objectStore(STORE));
  } catch {
    complain("closed to this page");
  }
}

export const storage = {
  /** Without storage the window runs all the same, and says so when it first has something to keep. */
  async open() {
    try {
      const request = indexedDB.open("dripstone", 1);
      request.onupgradeneeded = () => request.result.createObjectStore(STORE);
      database = await answer(request);
      // Locks need HTTPS. Without them, the worst is an offer to recover from a tab that is still open.
      const claimed = (await navigator.locks?.query())?.held.map((lock) => lock.name) ?? [];
      const store = database.transaction(STORE).objectStore(STORE);
      const paths = (await answer(store.getAllKeys())).filter((path) => !claimed.includes(path));
      await Promise.all(paths.map(async (path) => found.set(path, await answer(store.get(path)))));
    } catch {
      found.clear();
    }
  },

  /** @returns {string[]} */
  paths: () => [...found.keys()],

  /** @param {string} path @returns {Uint8Array | undefined} */
  read: (path) => found.get(path),

  /** @param {string} path @param {Uint8Array} view of the program's memory */
  write: (path, view) => change((store) => store.put(view.slice(), path)),

  /** @param {string} path */
  remove(path) {
    found.delete(path);
    change((store) => store.delete(path));
  },

  /** It holds until the page closes. @param {string} path */
  claim(path) {
    navigator.locks?.request(path, { ifAvailable: true }, () => new Promise(() => {}));
  },
};
