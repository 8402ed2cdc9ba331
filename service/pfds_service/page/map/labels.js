// Where names go: each takes the first free side of its point, or is left to the pointer.

export const FONT = { family: "system-ui, sans-serif", size: 12 };
const HEIGHT = 13;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${FONT.size}px ${FONT.family}`;

// By plotly's names for them, as steps across and down.
const SIDES = Object.entries({
  "middle right": [1, 0], "middle left": [-1, 0], "top center": [0, -1], "bottom center": [0, 1],
  "top right": [1, -1], "bottom right": [1, 1], "top left": [-1, -1], "bottom left": [-1, 1],
});

const cutOut = (letters) => `${letters.slice(0, 13).join("")}…${letters.slice(-14).join("")}`;

// Each name in at most 28 letters, and no two alike, as in pfds/plots/labels.py. Those that would be
// keep the part where they begin to differ, and a number if that is not enough.
export function shortened(names) {
  const texts = names.map((name) => (name.length > 28 && [...name].length > 28 ? cutOut([...name]) : name));
  const alike = () => [...Map.groupBy([...names.keys()].filter((i) => texts[i] !== names[i]), (i) => texts[i]).values()].filter(({ length }) => length > 1);
  for (const group of alike()) {
    const each = group.map((i) => [...names[i]]);
    const shared = each[0].findIndex((letter, k) => each.some((other) => other[k] !== letter));
    const from = Math.max(8, (shared < 0 ? each[0].length : shared) - 4);
    each.forEach((letters, k) => (texts[group[k]] = `${letters.slice(0, 8).join("")}…${letters.slice(from, from + 18).join("")}${letters.length > from + 18 ? "…" : ""}`));
  }
  for (const group of alike()) group.forEach((i, k) => (texts[i] = `${[...texts[i]].slice(0, 21).join("")}… ${k + 1}`));
  return texts;
}

// For an area of this size with markers at `dots`, in pixels: a function that finds a text its side.
// An arrow's name goes `towards` where it points, and may cover markers.
export function placer([width, height], dots) {
  const [markers, texts] = [dots.map(([x, y]) => [x - 4, y - 4, 8, 8]), []];
  return (text, [x, y], { room = 0, towards } = {}) => {
    const w = ruler.measureText(text).width + 2;
    const taken = towards ? texts : [...markers, ...texts];
    const lean = ([, [dx, dy]]) => (towards ? (dx * towards[0] + dy * towards[1]) / Math.hypot(dx, dy) : 0);
    for (const [side, [dx, dy]] of [...SIDES].sort((a, b) => lean(b) - lean(a))) {
      const [a, b] = [x - w / 2 + dx * (w / 2 + 7), y - HEIGHT / 2 + dy * (HEIGHT / 2 + 6)];
      if (a < 0 || a + w > width || b < 0 || b + HEIGHT > height) continue;
      if (taken.some(([c, d, cw, dh]) => a < c + cw && c < a + w && b < d + dh && d < b + HEIGHT)) continue;
      texts.push([a - room, b - room, w + 2 * room, HEIGHT + 2 * room]);
      return side;
    }
    return null;
  };
}
