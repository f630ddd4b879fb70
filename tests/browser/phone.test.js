import assert from "node:assert/strict";

import { Tab, testsOnSite } from "./site.js";

const browserTest = testsOnSite();
const phone = (deviceScaleFactor) => ({ viewport: { width: 390, height: 844 }, deviceScaleFactor, hasTouch: true, isMobile: true });

/** The height on the screen of the first slider, whether the description above it has four lines or five. */
const SLIDER = 554;

const canvasSize = (tab) => tab.page.locator("canvas").evaluate(({ width, height }) => [width, height]);

async function assertWater(tab, ...points) {
  for (const point of points) {
    const [red, , blue] = await tab.colourAt(...point);
    assert.ok(blue > red + 40, `at ${point}: red ${red}, blue ${blue}`);
  }
}

for (const ratio of [2, 3]) {
  browserTest(`at pixel ratio ${ratio} a phone has a sharp picture across its width, and a finger works it`, phone(ratio), async (profile, site) => {
    const tab = await Tab.open(profile, `${site.url}#scene=live-clogging`);
    await tab.until((now) => now.measurements.step >= 3);
    await tab.touch([[72, 795]]);
    await tab.untilIdle();
    assert.deepEqual(await canvasSize(tab), [390 * ratio, 844 * ratio]);
    await assertWater(tab, [18, 104], [372, 104], [372, 274]);
    await tab.screenshot(`phone-${ratio}`);

    await tab.touch([[300, 170], [305, 185], [310, 200]]);
    assert.equal((await tab.untilIdle()).edits, 1, "a finger draws");
    assert.ok((await tab.colourAt(305, 185))[0] > 150, "the stroke is under the finger");
    await tab.touch([[60, SLIDER], [80, SLIDER], [100, SLIDER]]);
    assert.equal((await tab.untilIdle()).edits, 2, "a finger moves a slider");
    await tab.touch([[300, SLIDER], [300, SLIDER - 30], [300, SLIDER - 90]]);
    assert.equal((await tab.untilIdle()).edits, 2, "scrolling moves no slider");
    await tab.screenshot(`phone-${ratio}-scrolled`);

    await tab.page.setViewportSize({ width: 844, height: 390 });
    await tab.frames();
    assert.deepEqual(await canvasSize(tab), [844 * ratio, 390 * ratio]);
    await assertWater(tab, [66, 160], [520, 160]);
    await tab.screenshot(`phone-${ratio}-on-its-side`);
    assert.deepEqual(tab.errors, []);
  });
}
