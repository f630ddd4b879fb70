// Loads the program with a progress bar and opens its window, or says why that cannot be done.

import init, { openWindow } from "./dripstone.js";
import { Remote, cover, files, page, storage } from "./host.js";

const UPDATE = "Use a current Chrome, Edge, Firefox or Safari, or the desktop program.";

/** The smallest module with a SIMD instruction: one function that returns v128.const 0. */
const SIMD = [0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 22, 1, 20, 0, 253, 12, ...Array(16).fill(0), 11];

/** @returns {string | undefined} */
function lack() {
  if (!globalThis.WebAssembly) return "WebAssembly";
  if (!WebAssembly.validate(Uint8Array.from(SIMD))) return "WebAssembly with SIMD";
  if (!globalThis.Worker) return "Web Workers";
  if (!globalThis.DecompressionStream) return "DecompressionStream";
}

/**
 * The program is stored compressed, since a plain server compresses nothing.
 * @param {number} total its bytes
 * @returns {Promise<ArrayBuffer>}
 */
async function download(total) {
  const response = await fetch(new URL("dripstone.bin", import.meta.url));
  if (!response.ok) throw new Error(`the server answers ${response.status}`);
  let loaded = 0;
  const count = (chunk, next) => {
    loaded += chunk.length;
    cover.progress(loaded / total, `Loading… ${(loaded / 1e6).toFixed(1)} of ${(total / 1e6).toFixed(1)} MB`);
    next.enqueue(chunk);
  };
  const counted = response.body.pipeThrough(new TransformStream({ transform: count }));
  return new Response(counted.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

/**
 * Awaits a stage of the start. If it fails, the cover says so in these words.
 * @template T
 * @param {Promise<T>} work
 * @param {string} words
 * @returns {Promise<T>}
 */
function stage(work, words) {
  return work.catch((error) => {
    cover.fail(words, String(error?.message ?? error));
    return new Promise(() => {});
  });
}

/** @param {HTMLCanvasElement} canvas */
async function start(canvas) {
  if (lack()) return cover.fail(`Dripstone needs ${lack()}, which this browser lacks or has turned off. ${UPDATE}`);
  const stored = storage.open();
  const bytes = await stage(
    download(Number(canvas.dataset.bytes)),
    "Dripstone could not be loaded. Check the connection, and load the page again.",
  );
  cover.progress(1, "Starting…");
  Remote.program = await stage(WebAssembly.compile(bytes), `This browser cannot run Dripstone. ${UPDATE}`);
  await stage(init({ module_or_path: Remote.program }), "The browser has too little memory left. Close other tabs.");
  await stored;
  files.watch();
  page.watch(canvas);
  // egui takes the keyboard as it starts, which would rob a course page of it.
  document.body.inert = window !== parent;
  await stage(
    openWindow(canvas, location.href),
    "Dripstone needs WebGPU or WebGL 2, and this browser offers neither. Turn on graphics acceleration in its " +
      "settings, try another browser, or use the desktop program.",
  );
  document.body.inert = false;
  cover.lift();
  if (window === parent) canvas.focus();
}

document.documentElement.setAttribute("data-begun", "");
start(document.getElementById("window"));
