import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";

import { PROGRAM, Site, Tab, WEBGPU, testsOnSite } from "./site.js";

const browserTest = testsOnSite();

/** Lists in `saves` the bytes of each stored autosave. Setting `isHidden` hides the page. */
function watchSaves() {
  Object.assign(globalThis, { saves: [], isHidden: false });
  Object.defineProperty(document, "hidden", { get: () => isHidden });
  Object.defineProperty(document, "visibilityState", { get: () => (isHidden ? "hidden" : "visible") });
  const put = IDBObjectStore.prototype.put;
  IDBObjectStore.prototype.put = function (bytes, path) {
    if (path.includes("autosave")) this.transaction.addEventListener("complete", () => saves.push(bytes));
    return put.call(this, bytes, path);
  };
}

/** Waits for the next autosave, and returns the number of edits in it. */
async function editsInNextSave(tab) {
  await tab.page.waitForFunction(() => saves.length > 0, undefined, { polling: 50 });
  const encode = () => btoa(Array.from(saves.splice(0).at(-1), (byte) => String.fromCharCode(byte)).join(""));
  const folder = mkdtempSync(join(tmpdir(), "dripstone-"));
  const path = join(folder, "autosave.dripstone");
  writeFileSync(path, await tab.page.evaluate(encode), "base64");
  const { stderr } = spawnSync(PROGRAM, ["check", path], { encoding: "utf8" });
  rmSync(folder, { recursive: true });
  return Number(/edits: (\d+)/.exec(stderr)[1]);
}

async function pausedRun(profile, site) {
  const tab = await Tab.open(profile, `${site.url}#scene=live-clogging`);
  await tab.until((now) => now.measurements.step >= 3);
  await tab.pause();
  return tab;
}

browserTest("a hidden page saves every stroke, and a click beside the question keeps the offer", {}, async (profile, site) => {
  await profile.addInitScript(watchSaves);
  const tab = await pausedRun(profile, site);
  for (const x of [640, 690, 740]) {
    await tab.drag([x, 300], [x + 10, 330]);
    await tab.untilIdle();
  }
  await tab.drag([790, 300], [800, 330]);
  await tab.until((now) => now.edits === 4);
  await tab.page.evaluate(() => ((isHidden = true), document.dispatchEvent(new Event("visibilitychange"))));
  while ((await editsInNextSave(tab)) < 4);
  await tab.page.close();

  const next = await Tab.open(profile, `${site.url}#scene=poiseuille`);
  await next.until((now) => now.isAsking);
  await next.click(100, 500);
  assert.ok((await next.until(() => true)).isAsking);
  await next.screenshot("recover-after-click");
  await next.click(790, 408);
  assert.equal((await next.until((now) => now.isUnsaved && now.isIdle)).edits, 4);
});

browserTest("a link is copied although the address bar refuses it", {}, async (profile, site) => {
  await profile.addInitScript(() => {
    const replaceState = history.replaceState.bind(history);
    history.replaceState = (state, title, url) => {
      if (url.includes("#data=")) throw new DOMException("The operation is insecure.", "SecurityError");
      replaceState(state, title, url);
    };
  });
  const tab = await pausedRun(profile, site);
  await tab.drag([690, 300], [710, 360]);
  await tab.untilIdle();
  assert.match(await tab.copied("Shift+C"), /#data=1\./);
  assert.deepEqual([tab.page.url(), tab.errors], [site.url, []]);
});

test("a lost WebGPU device is reported", () =>
  Site.during(WEBGPU, async (site) => {
    const profile = await site.visitor();
    await profile.addInitScript(() => {
      const requestDevice = GPUAdapter.prototype.requestDevice;
      GPUAdapter.prototype.requestDevice = async function (descriptor) {
        return (globalThis.device = await requestDevice.call(this, descriptor));
      };
    });
    const tab = await pausedRun(profile, site);
    await tab.drag([690, 300], [710, 360]);
    await tab.untilIdle();
    await tab.page.evaluate(() => device.destroy());
    await tab.page.getByText("lost its connection to the graphics card").waitFor();
    await tab.screenshot("device-lost");
    await tab.untilStored(/autosave/);
    await tab.page.reload();
    await tab.until((now) => now.isAsking);
  }));
