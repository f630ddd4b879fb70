import assert from "node:assert/strict";
import { test } from "node:test";

import { Site, Tab, WEBGPU, runNatively, testsOnSite } from "./site.js";

const browserTest = testsOnSite();
const SMALL = { viewport: { width: 640, height: 400 } };
const TABLET = { viewport: { width: 1080, height: 810 }, hasTouch: true, isMobile: true, colorScheme: "light" };

/** The middle of the opening scene is blue water, of whatever shade. */
async function assertWater(tab) {
  const [red, , blue] = await tab.colourAt(700, 330);
  assert.ok(blue > red + 50, `red ${red}, blue ${blue}`);
}

browserTest("the opening scene advances; a drawing, rewound and branched, goes by link to a new page", {}, async (profile, site) => {
  const tab = await Tab.open(profile, site.url);
  await tab.until((now) => now.measurements.step >= 10);
  const before = (await tab.pause()).measurements;
  await assertWater(tab);
  await tab.drag([690, 300], [710, 360]);
  const drawn = await tab.untilIdle();
  assert.equal(drawn.edits, 1);
  assert.ok(drawn.measurements.porosity < before.porosity - 0.01 && drawn.isUnsaved);
  assert.ok((await tab.colourAt(700, 330))[0] > 150, "the stroke is visible");
  await tab.screenshot("laptop");

  await tab.press("Home");
  assert.equal((await tab.untilIdle()).measurements.step, 0);
  await tab.press("End");
  assert.deepEqual((await tab.untilIdle()).measurements, drawn.measurements);
  await tab.press("ArrowLeft", "ArrowLeft");
  await tab.drag([250, 220], [300, 220]);
  await tab.untilIdle();
  await tab.press("ArrowRight", "ArrowRight");
  const end = await tab.untilIdle();
  assert.deepEqual([end.branches, end.edits, end.measurements.step], [2, 1, before.step + 1]);

  const [scene, link] = [await tab.copied("Control+c"), await tab.copied("Shift+C")];
  assert.equal(link, tab.page.url());
  assert.ok(link.startsWith(`${site.url}#data=1.`) && link.length < 2000, link);
  const other = await Tab.open(await site.visitor(SMALL), link);
  await other.until((now) => now.measurements.step > end.measurements.step);
  let there = await other.pause();
  while (there.measurements.step > end.measurements.step) there = await other.press("ArrowLeft").then(() => other.untilIdle());
  assert.equal(await other.copied("Control+c"), scene);
  for (const { porosity } of [there.measurements, runNatively(link, end.measurements.step)]) {
    assert.ok(Math.abs(porosity - end.measurements.porosity) < 1e-6, `${porosity}`);
  }
  await other.page.context().close();
  assert.deepEqual([...tab.errors, ...other.errors], []);
  assert.deepEqual([...tab.requests, ...other.requests].filter((url) => !url.startsWith(site.url)), []);
});

for (const name of ["live-clogging", "calcite-grain"]) {
  browserTest(`${name} ends at the porosity of the desktop program`, SMALL, async (profile, site) => {
    const tab = await Tab.open(profile, `${site.url}#scene=${name}`);
    await tab.command("Fastest");
    const { measurements, message } = await tab.until((now) => now.message && now.isIdle);
    assert.match(message[0], /Clogged|Finished/);
    const native = runNatively(name, measurements.step);
    assert.ok(Math.abs(native.porosity - measurements.porosity) < 1e-4 && Math.abs(native.time / measurements.time - 1) < 1e-4);
  });
}

browserTest("on a tablet one finger taps, draws and rewinds, and two draw nothing", TABLET, async (profile, site) => {
  const tab = await Tab.open(profile, site.url);
  await tab.until((now) => now.measurements.step >= 5);
  await tab.touch([[103, 761]]);
  await tab.untilIdle();
  await tab.touch([[560, 330], [570, 370], [580, 410]]);
  assert.equal((await tab.untilIdle()).edits, 1);
  await tab.screenshot("tablet");
  await tab.touch([[380, 380], [360, 380], [330, 380]], [[440, 380], [460, 380], [490, 380]]);
  assert.equal((await tab.untilIdle()).edits, 1);
  await tab.screenshot("tablet-pinched");
  await tab.touch([[600, 761], [400, 761], [160, 761]]);
  assert.equal((await tab.untilIdle()).measurements.step, 0);
  assert.deepEqual(tab.errors, []);
});

browserTest("an address names a lesson, and a broken link is explained over the opening scene", {}, async (profile, site) => {
  const tab = await Tab.open(profile, `${site.url}#lesson=smoothing`);
  assert.match((await tab.untilIdle()).lesson, /smooth|sharp/i);
  await tab.screenshot("lesson");
  const broken = await Tab.open(profile, `${site.url}#data=1.eJwLzs9NVUjLTE0`);
  const { message, title } = await broken.until((now) => now.message);
  assert.deepEqual([message[0], title], ["The link cannot be opened", "Grains grow and dissolve"]);
  await broken.screenshot("broken-link");
});

browserTest("another scene does not wait for a long step", SMALL, async (profile, site) => {
  const slow = `title = "Slow"
    mesh = { coarse = 0.006, fine = 0.006 }
    solver.strategy = "monolithic"
    boundary.top = { kind = "lid", speed = 1.0 }`;
  const tab = await Tab.open(profile, site.link(slow));
  const replaced = tab.page.waitForEvent("worker");
  await tab.page.evaluate(() => (location.hash = "scene=poiseuille"));
  await replaced;
  await tab.until((now) => now.title !== "Slow" && now.measurements.step > 0);
});

browserTest("a worker that fails is replaced, and the run goes on from its history", SMALL, async (profile, site) => {
  const tab = await Tab.open(profile, site.url);
  await tab.until((now) => now.measurements.step >= 3);
  // The worker copies its next report with this method, so the report fails.
  await tab.page.workers()[0].evaluate(() => (Uint8Array.prototype.slice = () => null.planted));
  const { message, measurements } = await tab.until((now) => now.message && now.isIdle);
  assert.match(message.join(), /The run has paused.*planted/s);
  await tab.press("ArrowRight");
  assert.equal((await tab.untilIdle()).measurements.step, measurements.step + 1);
});

test("a solver that gets no more memory says so, and the run before it is kept", () =>
  Site.during(["--js-flags=--wasm-max-mem-pages=2500"], async (site) => {
    const tab = await Tab.open(await site.visitor(SMALL), site.url);
    const { measurements } = await tab.pause();
    const huge = "mesh = { coarse = 0.003, fine = 0.003, max_unknowns = 10000000 }\nsolid.motion = \"fixed\"";
    await tab.page.evaluate((link) => (location.href = link), site.link(huge));
    const { message } = await tab.until((now) => now.message && now.isIdle);
    assert.match(message.join(), /cannot start.*no more memory/);
    await tab.press("ArrowRight");
    assert.equal((await tab.untilIdle()).measurements.step, measurements.step + 1);
  }));

test("with WebGPU the picture is drawn by it", () =>
  Site.during(WEBGPU, async (site) => {
    const tab = await Tab.open(await site.visitor(), site.url);
    await tab.pause();
    assert.ok(await tab.page.evaluate(() => Boolean(document.getElementById("window").getContext("webgpu"))));
    await assertWater(tab);
    assert.deepEqual(tab.errors, []);
  }));
