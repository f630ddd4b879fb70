// A plain file server on this machine, a headless Chromium, and a page object that drives Dripstone like a user.

import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, extname, join, resolve } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { deflateSync, inflateSync } from "node:zlib";
import { chromium } from "playwright-core";

export const ROOT = resolve(fileURLToPath(import.meta.url), "../../..");
const TARGET = process.env.CARGO_TARGET_DIR ?? join(ROOT, "target");
/** What `packaging/web.sh` has built, and the desktop program to compare with. */
export const SITE = process.env.DRIPSTONE_WEB ?? join(TARGET, "site");
export const PROGRAM = process.env.DRIPSTONE ?? join(TARGET, "release/dripstone");

const FOLDER = "/course/lab/";
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

/** No test measures speed, so this only ends a test that hangs. The environment variable is in seconds. */
const TIMEOUT = 1000 * (process.env.PATIENCE ?? 300);

export const WEBGPU = ["--enable-unsafe-webgpu", "--enable-features=Vulkan", "--use-vulkan=swiftshader", "--use-webgpu-adapter=swiftshader"];

function findChromium() {
  const places = process.env.PATH.split(delimiter).flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? places.find(existsSync);
  if (!found) throw new Error("no Chromium is on the path; install it, or name one in CHROMIUM");
  return found;
}

export class Site {
  /** Serves the build from a subfolder, with no header but the type. @param {string[]} flags of Chromium */
  static async start(flags = []) {
    const site = new Site();
    site.server = createServer(async (request, response) => {
      const name = new URL(request.url, "http://localhost").pathname.replace(FOLDER, "") || "index.html";
      const body = await readFile(join(SITE, name)).catch(() => undefined);
      response.writeHead(body ? 200 : 404, { "content-type": TYPES[extname(name)] ?? "application/octet-stream" });
      response.end(body);
    });
    await new Promise((done) => site.server.listen(0, "127.0.0.1", done));
    site.url = `http://localhost:${site.server.address().port}${FOLDER}`;
    const args = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-quic", ...flags];
    site.browser = await chromium.launch({ executablePath: findChromium(), args });
    return site;
  }

  /** Runs `steps` with a separate server and browser. */
  static async during(flags, steps) {
    const site = await Site.start(flags);
    await steps(site).finally(() => site.stop());
  }

  /** Creates a separate browser profile. */
  async visitor(options = {}) {
    const permissions = ["clipboard-read", "clipboard-write"];
    const usual = { viewport: { width: 1280, height: 720 }, colorScheme: "dark", permissions };
    const context = await this.browser.newContext({ ...usual, ...options });
    context.setDefaultTimeout(TIMEOUT);
    return context;
  }

  /** @param {string} scene the text of a scene file */
  link(scene) {
    return `${this.url}#data=1.${deflateSync(scene).toString("base64url")}`;
  }

  async stop() {
    await this.browser.close();
    this.server.close();
  }
}

/** @returns a function that declares a test, which gets a browser profile of its own and the file's one site */
export function testsOnSite() {
  let site;
  before(async () => (site = await Site.start()));
  after(() => site.stop());
  return (name, options, steps) =>
    test(name, async () => {
      const profile = await site.visitor(options);
      await steps(profile, site).finally(() => profile.close());
    });
}

export class Tab {
  /** Resolves once a run is displayed. */
  static async open(context, url) {
    const tab = Object.assign(new Tab(), { page: await context.newPage(), requests: [], errors: [] });
    tab.page.on("request", (request) => tab.requests.push(request.url()));
    tab.page.on("pageerror", (error) => tab.errors.push(String(error)));
    tab.page.on("console", (line) => line.type() === "error" && tab.errors.push(line.text()));
    await tab.page.goto(url);
    await tab.until((now) => now.measurements);
    return tab;
  }

  /** Resolves to the page's facts once they satisfy `holds`. Rejects if the page reports a failure. */
  async until(holds) {
    for (const end = Date.now() + TIMEOUT; ; await this.page.waitForTimeout(50)) {
      const look = () => [globalThis.dripstone, document.getElementById("progress").hidden && document.body.innerText];
      const [now, failure] = await this.page.evaluate(look);
      if (now && holds(now)) return now;
      if (failure || Date.now() > end) throw new Error(`${holds} never held: ${failure || JSON.stringify(now)}`);
    }
  }

  /** Resolves once the window has processed all input so far. */
  async frames() {
    for (let frame = 0; frame < 3; frame++) await this.page.evaluate(() => new Promise(requestAnimationFrame));
  }

  async press(...keys) {
    for (const key of keys) {
      await this.page.keyboard.press(key);
      await this.frames();
    }
  }

  /** Resolves to the page's facts once the solver is idle. */
  async untilIdle() {
    await this.frames();
    return this.until((now) => now.isIdle && !now.isPlaying);
  }

  async pause() {
    if ((await this.until(() => true)).isPlaying) await this.press("Space");
    return this.untilIdle();
  }

  /** Carries out the command of this name. */
  async command(name) {
    await this.press("Control+k");
    await this.page.keyboard.type(name);
    await this.frames();
    await this.press("Enter");
  }

  async click(x, y) {
    await this.page.mouse.move(x, y);
    await this.frames();
    await this.page.mouse.click(x, y);
    await this.frames();
  }

  /** @param {[number, number]} from @param {[number, number]} to */
  async drag(from, to) {
    await this.page.mouse.move(...from);
    await this.page.mouse.down();
    await this.page.mouse.move(...to, { steps: 6 });
    await this.page.mouse.up();
  }

  /** Puts fingers down, moves them and lifts them. @param {[number, number][][]} paths one for each finger */
  async touch(...paths) {
    const device = await this.page.context().newCDPSession(this.page);
    for (let place = 0; place < paths[0].length; place++) {
      const touchPoints = paths.map((path, id) => ({ id, x: path[place][0], y: path[place][1] }));
      const sent = device.send("Input.dispatchTouchEvent", { type: place ? "touchMove" : "touchStart", touchPoints });
      // A tap does not wait, because a slow frame would turn it into a long press.
      if (paths[0].length > 1) await sent.then(() => this.frames());
    }
    await device.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    await this.frames();
  }

  /** Returns what a shortcut puts on the clipboard. */
  async copied(key) {
    await this.page.evaluate(() => navigator.clipboard.writeText(""));
    await this.press(key);
    for (let tries = 0; tries < 200; tries++) {
      const text = await this.page.evaluate(() => navigator.clipboard.readText());
      if (text) return text;
      await this.frames();
    }
    throw new Error(`${key} copies nothing`);
  }

  /** The red, green and blue on the screen. A PNG of one pixel holds them as they are, whatever its filter. */
  async colourAt(x, y) {
    const png = await this.page.screenshot({ clip: { x, y, width: 1, height: 1 }, scale: "css" });
    const parts = [];
    for (let at = png.indexOf("IDAT"); at > 0; at = png.indexOf("IDAT", at + 4)) {
      parts.push(png.subarray(at + 4, at + 4 + png.readUInt32BE(at - 4)));
    }
    return [...inflateSync(Buffer.concat(parts)).subarray(1, 4)];
  }

  /** Resolves once the browser's storage has a file of such a path. @param {RegExp} pattern */
  async untilStored(pattern) {
    const list = async () => {
      const answer = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
      return answer((await answer(indexedDB.open("dripstone"))).transaction("files").objectStore("files").getAllKeys());
    };
    for (const end = Date.now() + TIMEOUT; !pattern.test(await this.page.evaluate(list)); await this.frames()) {
      if (Date.now() > end) throw new Error(`nothing like ${pattern} was stored`);
    }
  }

  /** Saves a screenshot if SCREENSHOTS names a folder. */
  async screenshot(name) {
    if (process.env.SCREENSHOTS) await this.page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
  }
}

/**
 * Runs a scene or a link in the desktop program, on one thread.
 * @returns {{porosity: number, time: number, seconds: number}} the final state, and how long the program took
 */
export function runNatively(scene, steps) {
  const out = mkdtempSync(join(tmpdir(), "dripstone-"));
  const began = performance.now();
  execFileSync(PROGRAM, ["run", scene, "--out", out, "--steps", steps, "--threads", 1, "--every", 1e6], { stdio: "pipe" });
  const seconds = (performance.now() - began) / 1e3;
  const rows = readFileSync(join(out, "series.csv"), "utf8").trim().split(/\r?\n/).map((row) => row.split(","));
  rmSync(out, { recursive: true });
  const last = (name) => Number(rows.at(-1)[rows[0].indexOf(name)]);
  return { porosity: last("porosity"), time: last("time"), seconds };
}
