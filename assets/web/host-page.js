// The host page: the splash screen, the address bar, the clipboard, and the events that they send to the program.

const element = (id) => document.getElementById(id);

export const splash = {
  hasFailed: false,

  /** @param {number} fraction @param {string} message */
  progress(fraction, message) {
    element("progress").value = fraction;
    element("message").textContent = message;
  },

  /** Shows only the first failure, which causes the later ones. @param {string} message @param {string} [detail] */
  fail(message, detail = "") {
    if (this.hasFailed) return;
    this.hasFailed = true;
    element("splash").hidden = false;
    element("progress").hidden = true;
    element("message").textContent = message;
    element("detail").textContent = detail;
  },

  hide() {
    element("splash").hidden = !this.hasFailed;
  },
};

const RELOAD = "Load the page again, and it offers your work from the last autosave.";

/** The queued events, as a flat list: kind, text, kind, text, … */
const events = [];
let wake = () => {};
let lastStatus = "";

/** @param {"source" | "pasted" | "file" | "storage" | "clipboard"} kind @param {string} text */
export function pushEvent(kind, text) {
  events.push(kind, text);
  wake();
}

/** A fallback that works without HTTPS. @param {string} text @returns {boolean} whether it succeeded */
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
    const isLink = () => /^#(scene|lesson|data)=/i.test(location.hash);
    addEventListener("hashchange", () => isLink() && pushEvent("source", location.href));
    const wouldLoseWork = () => (globalThis.dripstone?.isUnsaved || globalThis.dripstone?.isWriting) && !splash.hasFailed;
    addEventListener("beforeunload", (event) => wouldLoseWork() && event.preventDefault());
    addEventListener("error", ({ error }) => error instanceof WebAssembly.RuntimeError && this.fail("out of memory"));
    canvas.addEventListener("webglcontextlost", () => this.loseGraphics(""));
    const isOurs = ({ key, ctrlKey, metaKey }) => key === "F1" || ((ctrlKey || metaKey) && /^[eky]$/i.test(key));
    addEventListener("keydown", (event) => isOurs(event) && event.preventDefault(), true);
    // In an iframe, the wheel scrolls the embedding page until the user has clicked the window.
    const isUnfocusedFrame = () => window !== parent && !document.hasFocus();
    const passWheel = (event) => isUnfocusedFrame() && event.stopPropagation();
    addEventListener("wheel", passWheel, { capture: true, passive: true });
    // egui handles a touch both as a pointer event and as a touch event, and would count each tap twice.
    for (const kind of ["pointerdown", "pointerup"]) {
      addEventListener(kind, (event) => event.pointerType === "touch" && event.stopPropagation(), true);
    }
  },

  /** @param {() => void} listener */
  listen(listener) {
    wake = listener;
  },

  /** @returns {string[]} */
  takeEvents: () => events.splice(0),

  /** @param {string} text */
  async copy(text) {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      if (copyBySelection(text)) return;
      pushEvent("clipboard", "The browser does not allow it. Copy a link from the address bar, or save the scene.");
    }
  },

  async paste() {
    try {
      pushEvent("pasted", await navigator.clipboard.readText());
    } catch {
      pushEvent("clipboard", "The browser does not let a menu read it. Press Ctrl+V, or ⌘V on a Mac.");
    }
  },

  /** If the browser refuses full screen, presenter mode fills only the tab. @param {boolean} isOn */
  setFullscreen(isOn) {
    (isOn ? document.documentElement.requestFullscreen?.() : document.exitFullscreen?.())?.catch(() => {});
  },

  /** @returns {string} */
  site: () => location.origin + location.pathname,

  /** @param {string} fragment */
  showAddress(fragment) {
    const show = (hash) => history.replaceState(null, "", location.pathname + location.search + hash);
    // Browsers limit the length of a URL, and how often it changes. An exception would stop the program. No fragment
    // is better than that of an earlier run.
    for (const hash of [fragment && `#${fragment}`, ""]) {
      try {
        return show(hash);
      } catch {}
    }
  },

  /** @param {string} json a description of what the window displays */
  setStatus(json) {
    if (json === lastStatus) return;
    lastStatus = json;
    const { title, lesson } = (globalThis.dripstone = JSON.parse(json));
    const name = [lesson || title, "Dripstone"].filter(Boolean).join(" – ");
    if (name !== document.title) element("window").ariaLabel = document.title = name;
  },

  /** @param {string} cause */
  loseGraphics: (cause) => splash.fail(`The browser has lost its connection to the graphics card. ${RELOAD}`, cause),

  /** @param {string} cause */
  fail: (cause) => splash.fail(`Dripstone has stopped. ${RELOAD}`, cause),
};
