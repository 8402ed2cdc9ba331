// How a map is looked at. The state and the address hold only what the user has changed.

import { now, update } from "../state.js";

const MOST_FEATURES = 200;
const isText = (value) => typeof value === "string";
const areNumbers = (value) => Array.isArray(value) && value.length === 2 && value.every(Number.isFinite);
const areTexts = (value) => Array.isArray(value) && value.every(isText);
const isFlag = (value) => typeof value === "boolean";
const isCount = (value) => Number.isInteger(value) && value >= 0;

// Each with its usual value, and a test, since an address may hold anything.
const PARTS = {
  color: [null, isText], hidden: [[], areTexts], low: ["", isText], high: ["", isText],
  ellipses: ["", (value) => ["sd", "se", "hull"].includes(value)], vectors: [[], areTexts], features: [0, isCount], labels: [true, isFlag],
  rival: [0, isCount], axes: [[1, 2], areNumbers], turned: [false, isFlag], angles: [[-60, 30], areNumbers], pans: [false, isFlag],
  zoom: [null, (value) => Array.isArray(value) && value.length === 2 && value.every((ends) => areNumbers(ends) && ends[0] < ends[1])],
  find: ["", isText], match: [0, isCount], title: ["", isText], width: ["", isText],
};

export function look(change) {
  const differs = ([name, value]) => JSON.stringify(value) !== JSON.stringify(PARTS[name]?.[0]);
  update({ view: Object.fromEntries(Object.entries({ ...now().view, ...change }).filter(differs)) });
}

export const mostFeatures = (result) => Math.min(MOST_FEATURES, result.feature_scores?.length ?? 0);

// The whole view, without what this result cannot show. `view` is then the angles, if it is turned.
export function settled(view, result) {
  const asked = Object.fromEntries(Object.entries(PARTS).map(([name, [usual, isValid]]) => [name, isValid(view[name]) ? view[name] : usual]));
  const p = result.configuration[0].length;
  const rival = asked.rival <= result.rivals.length ? asked.rival : 0;
  const fitted = p > 1 && !rival;
  const [across, up] = asked.axes;
  return {
    ...asked, rival,
    axes: p > 2 && across !== up && asked.axes.every((axis) => isCount(axis - 1) && axis <= p) ? asked.axes : PARTS.axes[0],
    view: p > 2 && asked.turned ? asked.angles : null,
    vectors: fitted ? asked.vectors.filter((name) => result.attributes.some((each) => each.name === name && each.direction)) : [],
    features: fitted ? Math.min(asked.features, mostFeatures(result)) : 0,
    ellipses: p > 1 ? asked.ellipses : "",
  };
}

export const axesQuery = ({ axes, view }, result) => (result.configuration[0].length > 2 && !view ? { axes } : {});

export function turn(round, up) {
  const [azimuth, elevation] = PARTS.angles[1](now().view.angles) ? now().view.angles : PARTS.angles[0];
  const hundredths = (angle) => Math.round(100 * angle) / 100;
  look({ angles: [((azimuth + round + 540) % 360) - 180, Math.max(-90, Math.min(90, elevation + up))].map(hundredths) });
}
