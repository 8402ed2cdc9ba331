// Colours and shapes: those of the printed figures, in pfds/plots/marks.py.

export const [BLUE, ORANGE, GREY, INK, FEATURE] = ["#1f5fa8", "#c8551b", "#8a94a0", "#1c2430", "#7a3b10"];
export const MOST_GROUPS = 60;
const FEW = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const MORE = ["#332288", "#cc6677", "#117733", "#88ccee", "#882255", "#ddcc77", "#44aa99", "#aa4499", "#999933", "#000000"];
export const VIRIDIS = ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"];

// By plotly's names, each with its outline in a box from −6 to 6.
export const OUTLINES = {
  circle: "M5 0A5 5 0 1 1 -5 0A5 5 0 1 1 5 0Z",
  "triangle-up": "M-6 4H6L0 -6Z",
  square: "M-4.4 -4.4H4.4V4.4H-4.4Z",
  diamond: "M6 0L0 6L-6 0L0 -6Z",
  "triangle-down": "M-6 -4H6L0 6Z",
  cross: "M6 2H2V6H-2V2H-6V-2H-2V-6H2V-2H6Z",
  star: "M0 -6L1.6 -2L6 -1.8L2.6 1L3.7 5.4L0 3L-3.7 5.4L-2.6 1L-6 -1.8L-1.6 -2Z",
  "triangle-left": "M4 -6V6L-6 0Z",
  x: "M0 3L3 6L6 3L3 0L6 -3L3 -6L0 -3L-3 -6L-6 -3L-3 0L-6 3L-3 6Z",
  "triangle-right": "M-4 -6V6L6 0Z",
  "x-thin-open": "M0 1L4 5L5 4L1 0L5 -4L4 -5L0 -1L-4 -5L-5 -4L-1 0L-5 4L-4 5Z",
};
export const PLAIN = { color: BLUE, symbol: "circle" };
export const NO_VALUE = { color: GREY, symbol: "x-thin-open" };

export const groupLook = (code, count) => ({
  color: (count <= FEW.length ? FEW : MORE)[code % 10],
  symbol: Object.keys(OUTLINES)[(code + 3 * Math.floor(code / 10)) % 10],
});

export const channels = (color) => [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));

// From the least value to the greatest.
export const SHADES = Array.from({ length: 65 }, (_, step) => {
  const [from, to] = [Math.floor(step / 8), Math.ceil(step / 8)].map((k) => channels(VIRIDIS[k]));
  const mixed = from.map((value, k) => Math.round(value + ((to[k] - value) * (step % 8)) / 8));
  return { color: `#${mixed.map((value) => value.toString(16).padStart(2, "0")).join("")}`, symbol: "circle" };
});

export const markerSize = (count) => (count <= 60 ? 10 : count <= 400 ? 8 : Math.max(2, 6 * Math.min(1, (3000 / count) ** 0.3)));
