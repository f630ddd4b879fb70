import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";

import { PROGRAM, ROOT, Tab, testsOnSite } from "./site.js";

const browserTest = testsOnSite();
const PICTURE = join(ROOT, "assets/thumbnails/grain-pack.png");

async function choose(tab, files) {
  const chooser = tab.page.waitForEvent("filechooser");
  await tab.frames();
  await tab.press("Control+o");
  await (await chooser).setFiles(files);
}

async function download(tab, command) {
  const started = tab.page.waitForEvent("download");
  await tab.command(command);
  await tab.screenshot("download");
  await tab.press("Enter");
  return { name: (await started).suggestedFilename(), path: await (await started).path() };
}

async function drawn(profile, site) {
  const tab = await Tab.open(profile, site.url);
  await tab.until((now) => now.measurements.step >= 3);
  await tab.pause();
  await tab.drag([690, 300], [710, 360]);
  return [tab, await tab.untilIdle()];
}

browserTest("a recording goes out as a download, opens on the desktop, and comes back by the chooser", {}, async (profile, site) => {
  const [tab, { measurements }] = await drawn(profile, site);
  const { name, path } = await download(tab, "Save recording as");
  assert.equal(name, "grow-and-dissolve.dripstone");
  assert.match(execFileSync(PROGRAM, ["check", path], { stdio: "pipe" }).toString(), /kind = "stroke"/);
  await tab.until((now) => !now.isUnsaved);
  for (const [command, start] of [["Animation (GIF)", /^GIF89a/], ["Picture (PNG)", /^.PNG/], ["Series (CSV)", /^step,/]]) {
    assert.match(readFileSync((await download(tab, command)).path, "latin1"), start);
  }

  await choose(tab, join(ROOT, "tests/samples/format-1.dripstone"));
  await tab.until((now) => now.title !== "Grains grow and dissolve");
  await choose(tab, { name, mimeType: "application/octet-stream", buffer: readFileSync(path) });
  assert.deepEqual((await tab.until((now) => now.title === "Grains grow and dissolve")).measurements, measurements);
  assert.deepEqual(tab.errors, []);
});

/** Lists in `heard` what kinds of message come from which worker. */
function logWorkerMessages() {
  globalThis.heard = [];
  globalThis.Worker = class extends Worker {
    constructor(url, options) {
      super(url, options);
      this.addEventListener("message", ({ data }) => heard.push(`${options.name} ${Object.keys(data)}`));
    }
  };
}

browserTest("a dropped picture is measured and run", {}, async (profile, site) => {
  await profile.addInitScript(logWorkerMessages);
  const tab = await Tab.open(profile, `${site.url}#scene=poiseuille`);
  await tab.pause();
  await tab.page.evaluate(([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
    document.getElementById("window").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  }, [basename(PICTURE), [...readFileSync(PICTURE)]]);
  await tab.until((now) => now.isAsking);
  await tab.frames();
  await tab.click(892, 276);
  const ended = tab.page.waitForEvent("worker").then((worker) => worker.waitForEvent("close"));
  await tab.click(822, 542);
  await ended;
  await tab.frames();
  await tab.screenshot("import");
  assert.ok(await tab.page.evaluate(() => globalThis.heard.includes("measurement report") && !heard.includes("measurement fault")));
  await tab.click(517, 593);
  const { measurements } = await tab.until((now) => now.title.includes("grain-pack") && now.measurements.step > 0);
  assert.ok(Math.abs(measurements.porosity - 0.764) < 0.01 && measurements.permeability > 0);
});

browserTest("a scene in UTF-16 opens with the picture that it names, and says so without it", {}, async (profile, site) => {
  const tab = await Tab.open(profile, `${site.url}#scene=poiseuille`);
  const text = '\ufefftitle = "Scan"\r\nsolid.motion = "fixed"\r\nshape = [{ kind = "image", path = "scans/Grain-Pack.PNG" }]';
  const scene = { name: "Mine.TOML", mimeType: "text/plain", buffer: Buffer.from(text, "utf16le") };
  await choose(tab, scene);
  assert.match((await tab.until((now) => now.message?.[0].includes("cannot"))).message[1], /drop it together with/);
  await choose(tab, [{ name: basename(PICTURE), mimeType: "image/png", buffer: readFileSync(PICTURE) }, scene]);
  assert.ok((await tab.until((now) => now.title === "Scan")).measurements.porosity < 0.99);
});

browserTest("unsaved work is offered after its tab has closed, and not while it is open", {}, async (profile, site) => {
  const [tab, { measurements }] = await drawn(profile, site);
  await tab.untilStored(/autosave/);
  const beside = await Tab.open(profile, site.url);
  assert.ok(!(await beside.pause()).isAsking);
  await beside.page.close();
  await tab.page.close();

  const next = await Tab.open(profile, site.url);
  await next.until((now) => now.isAsking);
  await next.screenshot("recover");
  await next.click(790, 400);
  await next.until((now) => now.isUnsaved);
  assert.deepEqual((await next.untilIdle()).measurements, measurements);
});

browserTest("without storage it runs, and says that autosave does not", {}, async (profile, site) => {
  await profile.addInitScript(() => Object.defineProperty(globalThis, "indexedDB", { value: undefined }));
  const [tab] = await drawn(profile, site);
  await tab.until((now) => now.message?.[0] === "Autosave does not work");
});
