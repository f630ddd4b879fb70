// Steps a second in the browser's window, against the desktop program on one thread, for the same steps of each scene.
// Usage, after tests/browser/run.sh: node benches/browser.mjs [SCENE]...

import { Site, Tab, runNatively } from "../tests/browser/site.js";

const USUAL = ["live-clogging", "calcite-grain", "spinodal", "mixing-line"];
const MOST_STEPS = 300;

const site = await Site.start();
// Without a graphics card, a large window would take the solver's core.
const visitor = await site.visitor({ viewport: { width: 600, height: 380 } });
console.log("scene            steps  browser/s  native/s  share  difference of porosity");
for (const scene of process.argv.length > 2 ? process.argv.slice(2) : USUAL) {
  const tab = await Tab.open(visitor, `${site.url}#scene=poiseuille`);
  await tab.command("Fastest");
  const { title } = await tab.pause();
  // Both clocks include the building of the start.
  const began = performance.now();
  await tab.page.evaluate((name) => (location.hash = `scene=${name}`), scene);
  const isOver = ({ isPlaying, measurements: { step } }) => step >= MOST_STEPS || (step > 0 && !isPlaying);
  const { step, porosity } = (await tab.until((now) => now.title !== title && isOver(now))).measurements;
  const seconds = (performance.now() - began) / 1e3;
  await tab.page.close();
  const native = runNatively(scene, step);
  const figures = [step / seconds, step / native.seconds].map((rate) => rate.toFixed(1).padStart(9));
  const [share, difference] = [(native.seconds / seconds).toFixed(2), Math.abs(porosity - native.porosity).toExponential(1)];
  console.log(`${scene.padEnd(16)} ${String(step).padStart(5)}  ${figures.join(" ")}   ${share}  ${difference}`);
}
await site.stop();
