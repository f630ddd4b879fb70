// Keeps the canvas sharp and its text of normal size when the browser emulates a phone.
//
// egui takes the size of the canvas from `devicePixelContentBoxSize`. With an emulated pixel ratio, Chromium reports
// there the pixels of the real screen. Without that property, egui multiplies the CSS size by the ratio.

/** Rounding to device pixels changes a length by at most this many. */
const ROUNDING = 2;

new ResizeObserver(([entry]) => {
  const reported = entry.devicePixelContentBoxSize?.[0].inlineSize;
  if (Math.abs(reported - entry.contentRect.width * devicePixelRatio) > ROUNDING) {
    delete ResizeObserverEntry.prototype.devicePixelContentBoxSize;
  }
}).observe(document.getElementById("window"));
