// Users' files: in by the chooser or a drop, and out as downloads.

import { arrive } from "./surroundings.js";

/** All are held in memory, and once more by the program while it reads one. */
const MOST_BYTES = 512 * 2 ** 20;

/** Of several files, the first with one of these endings is opened. It may name the others. */
const LEADING = [/\.(md|markdown)$/i, /\.toml$/i, /./];

/** The files that were given last, by their names in lower case. @type {Map<string, Uint8Array>} */
let held = new Map();

/** @param {File[]} chosen */
async function take(chosen) {
  if (!chosen.length) return;
  const first = LEADING.map((ending) => chosen.find((file) => ending.test(file.name))).find(Boolean);
  if (chosen.reduce((bytes, file) => bytes + file.size, 0) > MOST_BYTES) {
    return arrive("file", `${first.name}: a browser takes up to 512 MiB. Save one slice, or use the desktop program.`);
  }
  try {
    const read = async (file) => [file.name.toLowerCase(), new Uint8Array(await file.arrayBuffer())];
    held = new Map(await Promise.all(chosen.map(read)));
    arrive("source", first.name);
  } catch {
    arrive("file", `${first.name} cannot be read. If it is a folder, give the files in it.`);
  }
}

export const files = {
  watch() {
    addEventListener("dragover", (event) => (event.preventDefault(), event.stopPropagation()), true);
    const drop = (event) => {
      event.preventDefault();
      event.stopPropagation();
      const text = event.dataTransfer.getData("text/plain");
      if (text && !event.dataTransfer.files.length) arrive("pasted", text);
      take([...event.dataTransfer.files]);
    };
    addEventListener("drop", drop, true);
  },

  /** @param {string} endings */
  choose(endings) {
    // An iPad greys out every file whose ending it does not know.
    const accept = navigator.maxTouchPoints > 1 ? "" : endings;
    this.chooser = Object.assign(document.createElement("input"), { type: "file", multiple: true, accept });
    this.chooser.onchange = () => take([...this.chooser.files]);
    this.chooser.click();
  },

  /** @param {string} name @returns {Uint8Array | undefined} */
  given: (name) => held.get(name.toLowerCase()),

  /** @param {string} name @param {Uint8Array} view of the program's memory */
  download(name, view) {
    const href = URL.createObjectURL(new Blob([view], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  },
};
