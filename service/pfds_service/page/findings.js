// What a result says beyond its map: its attributes, rivals, scree and stability, and what fits worst.

import { $, counted, element, listed, short } from "./dom.js";

function fill(table, rows) {
  $(table).hidden = !rows.length;
  $(`${table} tbody`).replaceChildren(...rows.map((cells) => element("tr", {}, ...cells.map((cell) => element("td", {}, cell)))));
}

const fixed = (number, digits = 3) => number?.toFixed(digits) ?? "–";
const chance = (p) => (p ? short(p, 3) : "–");

function showWorst({ labels, point_stress: shares, worst_pairs: pairs }) {
  const worst = [...shares.keys()].sort((a, b) => shares[b] - shares[a]).slice(0, 6);
  fill("#worst-objects", worst.map((k) => [labels[k], `${short(100 * shares[k], 3)} %`]));
  fill("#worst-pairs", pairs.slice(0, 6).map((pair) => [pair.labels.join(" ↔ "), short(pair.disparity), short(pair.distance)]));
}

function showAttributes({ attributes, design }) {
  fill("#fits", attributes.map(({ name, count, r_squared: fit, p_value: p }) => [name, count.toLocaleString("en"), fixed(fit), chance(p)]));
  fill("#permanova", attributes.filter(({ permanova }) => permanova).map(({ name, permanova: test }) =>
    [name, fixed(test.f, 2), fixed(test.r_squared), chance(test.p_value)]));
  fill("#design", (design?.rows ?? []).map((row) =>
    [row.term, `${row.df}`, fixed(row.f, 2), fixed(row.r_squared), chance(row.p_value), row.shuffled.replace("_", " ")]));
  $("#attributes").hidden = !attributes.length;
}

function showSources({ sources = [] }) {
  fill("#source-weights", sources.map(({ name, stress_1: stress, weights }) => [name, short(stress), weights.map((w) => fixed(w, 2)).join(", ")]));
  $("#sources").hidden = !sources.length;
}

function stabilityWords({ method, replicates, stability, cross_validity: validity, p_value: p, shuffled }) {
  const made = counted(replicates, "replicate");
  if (method === "permutation") return `Permutation test, ${made}: p = ${chance(p)} against ${shuffled === "columns" ? "unrelated columns" : "the same values in random order"}.`;
  const cross = typeof validity === "number" ? ` Cross-validity ${fixed(validity)}.` : "";
  return `${method === "jackknife" ? "Jackknife" : "Bootstrap"}, ${made}: stability ${fixed(stability)}, where 1 means that all agree.${cross}`;
}

function showTrust({ rivals, scree, stability, stress_1: best }) {
  const excess = (stress) => (best && stress < 11 * best ? ` (+${(100 * (stress / best - 1)).toFixed(1)} %)` : "");
  fill("#rivals", rivals.map(({ stress_1: stress, moved }, k) => [`${k + 1}`, short(stress) + excess(stress), listed(moved, 4) || "None"]));
  fill("#scree", (scree ?? []).map((row) => [`${row.dimensions}`, short(row.stress_1)]));
  $("#stability").textContent = stability ? stabilityWords(stability) : "";
  $("#trust").hidden = !(rivals.length || scree?.length || stability);
}

export function showFindings(result) {
  $("#interpretation").textContent = result.interpretation ?? "";
  showAttributes(result);
  showSources(result);
  showTrust(result);
  showWorst(result);
}
