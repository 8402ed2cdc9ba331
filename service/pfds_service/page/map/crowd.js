// The markers of a large map, painted on a canvas beneath plotly's drawing.
// plotly's own way, scattergl, needs WebGL and a policy that allows eval.

import { channels, markerSize, OUTLINES } from "./looks.js";

const OPACITY = 0.8;
const USUAL_AREA = 600 * 600;
const brush = document.createElement("canvas").getContext("2d", { willReadFrequently: true });

// A marker as the offsets of its pixels in an image of this width, and how much it covers each.
function stamp(symbol, size, width) {
  const half = Math.ceil(0.6 * size);
  const side = (brush.canvas.width = brush.canvas.height = 2 * half + 1);
  brush.setTransform(size / 10, 0, 0, size / 10, side / 2, side / 2);
  brush.fill(new Path2D(OUTLINES[symbol]));
  const { data } = brush.getImageData(0, 0, side, side);
  const inked = [...Array(side * side).keys()].filter((k) => data[4 * k + 3] > 24);
  return {
    offsets: Int32Array.from(inked, (k) => 4 * ((Math.floor(k / side) - half) * width + (k % side) - half)),
    cover: Float32Array.from(inked, (k) => (OPACITY * data[4 * k + 3]) / 255),
  };
}

export function paintCrowd(canvas, { x, y, kept, looks }, frame, seen) {
  const ratio = Math.min(devicePixelRatio, 2);
  const [width, height] = frame.size.map((length) => Math.round(length * ratio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const size = markerSize(seen * Math.max(1, USUAL_AREA / (frame.size[0] * frame.size[1]))) * ratio;
  const edge = Math.ceil(0.6 * size);
  const pixels = new Uint8Array(4 * width * height).fill(255);
  const [stamps, inks] = [{}, new Map()];
  for (const i of kept) {
    const across = Math.floor((x[i] - frame.left) * frame.perX * ratio);
    const down = Math.floor((frame.top - y[i]) * frame.perY * ratio);
    if (across < edge || down < edge || across >= width - edge || down >= height - edge) continue;
    let ink = inks.get(looks[i]);
    if (!ink) {
      const { symbol, color } = looks[i];
      inks.set(looks[i], (ink = { ...(stamps[symbol] ??= stamp(symbol, size, width)), rgb: channels(color) }));
    }
    const { offsets, cover, rgb } = ink;
    for (let k = 0, centre = 4 * (down * width + across); k < offsets.length; k++) {
      const at = centre + offsets[k];
      pixels[at] += (rgb[0] - pixels[at]) * cover[k];
      pixels[at + 1] += (rgb[1] - pixels[at + 1]) * cover[k];
      pixels[at + 2] += (rgb[2] - pixels[at + 2]) * cover[k];
    }
  }
  canvas.getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), width), 0, 0);
}
