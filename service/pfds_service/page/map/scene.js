// What the map is to show, in the plane of the screen. The geometry is that of the printed figure.

import { rangeOf, rolesOf } from "./colouring.js";
import { shortened } from "./labels.js";
import { outline } from "./regions.js";

const MOST_PATHS = 80;
const MOST_MOVES = 150;
const shortNames = new WeakMap();

// A row of weights on the dimensions for across, and one for up.
function projection(p, { axes, view }) {
  if (!view) return axes.map((axis) => Array.from({ length: p }, (_, k) => Number(k + 1 === axis)));
  const [azimuth, elevation] = view.map((degrees) => (degrees * Math.PI) / 180);
  const { sin, cos } = Math;
  return [[-sin(azimuth), cos(azimuth), 0], [-sin(elevation) * cos(azimuth), -sin(elevation) * sin(azimuth), cos(elevation)]];
}

function along(weights, point) {
  let sum = 0;
  for (let k = 0; k < weights.length; k++) sum += weights[k] * point[k];
  return sum;
}

function ranks(configuration) {
  const places = [];
  [...configuration.keys()].sort((a, b) => configuration[a][0] - configuration[b][0]).forEach((i, rank) => (places[i] = rank + 1));
  return places;
}

// Lengths are as √R², and the longest would be nearly as long as the map if it lay in the plane.
function arrows(fits, kind, place, reach) {
  const aimed = fits.filter((fit) => fit.direction);
  const longest = Math.sqrt(Math.max(0, ...aimed.map((fit) => fit.r_squared))) || 1;
  const names = shortened(aimed.map(({ name }) => name));
  return aimed.map(({ direction, r_squared: fit }, k) =>
    ({ name: names[k], kind, arrow: true, at: place(direction.map((part) => (0.8 * reach * part * Math.sqrt(Math.max(fit, 0))) / longest)) }));
}

function overlays(result, asked, place, reach) {
  const scores = [...result.feature_scores].sort((a, b) => b.r_squared - a.r_squared).slice(0, asked.features);
  const averaged = scores.filter((score) => score.abundance);
  const names = shortened(averaged.map(({ name }) => name));
  return [
    ...arrows(result.attributes.filter(({ name }) => asked.vectors.includes(name)), "vector", place, reach),
    ...averaged.map(({ weighted_average: average }, k) => ({ name: names[k], kind: "feature", at: place(average) })),
    ...arrows(averaged.length ? [] : scores, "feature", place, reach),
  ];
}

function compass(place, reach) {
  return [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(place)
    .map((at, k) => ({ name: `Dim. ${k + 1}`, kind: "dimension", arrow: true, at: at.map((part) => 0.4 * reach * part) }))
    .filter(({ at }) => Math.hypot(...at) > 0.02 * reach);
}

function outlines({ x, y, kept, looks }, { variable, ellipses }) {
  const members = new Map();
  for (const i of kept) {
    if (variable.values[i] === null) continue;
    if (!members.has(looks[i])) members.set(looks[i], []);
    members.get(looks[i]).push([x[i], y[i]]);
  }
  return [...members].map(([{ color }, points]) => ({ color, corners: outline(points, ellipses) })).filter(({ corners }) => corners);
}

// `rival` is one with its configuration; `passed` are the trajectory's configurations up to the one shown.
export function sceneOf(job, asked, { kept, looks }, { rival, passed }) {
  const { result, options } = job;
  const best = result.configuration;
  const shown = passed?.at(-1) ?? rival?.configuration ?? best;
  const flat = best[0].length === 1;
  const [across, up] = flat ? [null, [1]] : projection(best[0].length, asked);
  const order = flat && ranks(rival?.configuration ?? best);
  const place = (point, i) => [flat ? order[i] : along(across, point), along(up, point)];
  const [x, y] = [new Float64Array(best.length), new Float64Array(best.length)];
  for (let i = 0; i < best.length; i++) {
    x[i] = flat ? order[i] : along(across, shown[i]);
    y[i] = along(up, shown[i]);
  }
  if (!shortNames.has(result.labels)) shortNames.set(result.labels, shortened(result.labels));
  const scene = { labels: shortNames.get(result.labels), x, y, kept, looks, flat, overlays: [], outlines: [], moved: [], paths: [] };
  const box = [rangeOf(x), rangeOf(y)];
  // Arrows begin at the map's centre.
  const centre = best[0].map((_, k) => best.reduce((sum, point) => sum + point[k], 0) / best.length);
  scene.origin = flat ? [0, 0] : place(centre);
  const roles = asked.variable && !asked.variable.isRole && !flat && rolesOf(job);
  scene.marked = roles ? kept.filter((i) => roles.values[i] === roles.groups[1].name) : [];
  scene.markedWords = result.row_count ? roles?.groups?.[1].name.toLowerCase() : "fixed points";
  scene.grid = options.conversion === "titre" && options.level === "ratio" && options.conditionality === "table" && options.power === 1;
  scene.first = result.row_count ? kept.filter((i) => i >= result.row_count) : [];
  const reach = Math.max(...box.flatMap((ends, k) => ends.map((end) => Math.abs(end - scene.origin[k]))));
  if (shown === best && !flat) scene.overlays = overlays(result, asked, place, reach);
  if (asked.view) scene.overlays.push(...compass(place, reach));
  for (const tip of scene.overlays.filter(({ arrow }) => arrow)) tip.at = tip.at.map((part, k) => part + scene.origin[k]);
  if (asked.ellipses && !passed) scene.outlines = outlines(scene, asked);
  if (passed && kept.length <= MOST_PATHS) scene.paths = kept.map((i) => passed.map((stop) => place(stop[i], i)));
  if (rival) {
    const names = new Set(rival.moved);
    const distance = (i) => Math.hypot(...best[i].map((part, k) => part - shown[i][k]));
    scene.moved = kept.filter((i) => names.has(result.labels[i])).sort((a, b) => distance(b) - distance(a)).slice(0, MOST_MOVES);
    scene.paths = scene.moved.map((i) => [place(best[i], i), [x[i], y[i]]]);
  }
  // The frame holds still while the map is turned, played or flipped to a rival.
  const radius = asked.view && 0.9 * rangeOf(best.map(([a, b, c]) => Math.hypot(a - centre[0], b - centre[1], c - centre[2])))[1];
  const still = radius ? [-radius, radius].map((end) => scene.origin.map((part) => part + end)) : shown === best ? [] : best.map(place);
  const more = [...still, ...scene.overlays.map(({ at }) => at), ...scene.outlines.flatMap(({ corners }) => corners)];
  scene.extent = box.map((ends, k) => rangeOf([...ends, ...more.map((point) => point[k])]));
  scene.titles = flat ? ["Place in the order", "Dimension 1"] : asked.view ? ["Across the view", "Up the view"] : asked.axes.map((axis) => `Dimension ${axis}`);
  scene.named = asked.labels ? (asked.variable ? "few" : "some") : "none";
  return scene;
}
