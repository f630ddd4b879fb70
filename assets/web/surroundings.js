// The page around the window: its cover, its address, the clipboard, and what arrives from them.

const element = (id) => document.getElementById(id);

export const cover = {
  hasFailed: false,

  /** @param {number} share @param {string} words */
  progress(share, words) {
    element("progress").value = share;
    element("words").textContent = words;
  },

  /** Only the first failure is a cause. @param {string} words @param {string} [detail] */
  fail(words, detail = "") {
    if (this.hasFailed) return;
    this.hasFailed = true;
    element("cover").hidden = false;
    element("progress").hidden = true;
    element("words").textContent = words;
    element("detail").textContent = detail;
  },

  lift() {
    element("cover").hidden = !this.hasFailed;
  },
};

const RELOAD = "Load the page again, and it offers your work from the last autosave.";

/** Kinds and texts, in turn. */
const arrivals = [];
let wake = () => {};
let facts = "";

/** @param {"source" | "pasted" | "file" | "storage" | "clipboard"} kind @param {string} text */
export function arrive(kind, text) {
  arrivals.push(kind, text);
  wake();
}

/** The way that works without HTTPS. @param {string} text @returns {boolean} whether it did */
function copyBySelection(text) {
  const [field, focused] = [document.createElement("textarea"), document.activeElement];
  field.value = text;
  field.addEventListener("copy", (event) => event.stopPropagation());
  document.body.append(field);
  field.select();
  const isCopied = document.execCommand("copy");
  field.remove();
  focused?.focus();
  return isCopied;
}

export const page = {
  /** @param {HTMLCanvasElement} canvas */
  watch(canvas) {
    addEventListener("hashchange", () => /^#(scene|lesson|data)=/i.test(location.hash) && arrive("source", location.href));
    addEventListener("beforeunload", (event) => globalThis.dripstone?.isUnsaved && !cover.hasFailed && event.preventDefault());
    addEventListener("error", ({ error }) => error instanceof WebAssembly.RuntimeError && this.fail("out of memory"));
    canvas.addEventListener("webglcontextlost", () => cover.fail(`The browser has taken the graphics away. ${RELOAD}`));
    const isOurs = ({ key, ctrlKey, metaKey }) => key === "F1" || ((ctrlKey || metaKey) && /^[eky]$/i.test(key));
    addEventListener("keydown", (event) => isOurs(event) && event.preventDefault(), true);
    // Within another page, the wheel scrolls that one until the window has been clicked.
    const isIdleGuest = () => window !== parent && !document.hasFocus();
    addEventListener("wheel", (event) => isIdleGuest() && event.stopPropagation(), { capture: true, passive: true });
    // egui takes a finger both as a pointer and as a touch, and would count each tap twice.
    for (const kind of ["pointerdown", "pointerup"]) {
      addEventListener(kind, (event) => event.pointerType === "touch" && event.stopPropagation(), true);
    }
  },

  /** @param {() => void} listener */
  listen(listener) {
    wake = listener;
  },

  /** @returns {string[]} */
  takeArrivals: () => arrivals.splice(0),

  /** @param {string} text */
  async copy(text) {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      if (copyBySelection(text)) return;
      arrive("clipboard", "The browser does not allow it. Copy a link from the address bar, or save the scene.");
    }
  },

  async paste() {
    try {
      arrive("pasted", await navigator.clipboard.readText());
    } catch {
      arrive("clipboard", "The browser does not let a menu read it. Press Ctrl+V, or ⌘V on a Mac.");
    }
  },

  /** Where it is refused, presenter mode fills the tab. @param {boolean} isOn */
  fillScreen(isOn) {
    (isOn ? document.documentElement.requestFullscreen?.() : document.exitFullscreen?.())?.catch(() => {});
  },

  /** @returns {string} */
  site: () => location.origin + location.pathname,

  /** @param {string} fragment */
  showAddress(fragment) {
    history.replaceState(null, "", location.pathname + location.search + (fragment && `#${fragment}`));
  },

  /** @param {string} json what is on show */
  note(json) {
    if (json === facts) return;
    facts = json;
    const { title, lesson } = (globalThis.dripstone = JSON.parse(json));
    const name = [lesson || title, "Dripstone"].filter(Boolean).join(" – ");
    if (name !== document.title) element("window").ariaLabel = document.title = name;
  },

  /** @param {string} cause */
  fail: (cause) => cover.fail(`Dripstone has stopped. ${RELOAD}`, cause),
};
