// What a result says beyond its map: its tests, sources, rivals, scree and stability, and what fits worst.

import { counted, html, listed, short, Table, whole } from "../ui.js";
import { Pictures } from "./pictures.js";

const fixed = (number, digits = 3) => number?.toFixed(digits) ?? "–";
const chance = (p) => (p ? short(p, 3) : "–");

// Of bounds, an earlier map and pairs that were held out: a sentence each.
export function Particulars({ result: { bounds, movement, holdout_error: error }, follows }) {
  const some = (labels, what) => (labels.length ? ` ${what}: ${listed(labels, 6)}.` : "");
  return html`
    ${bounds && html`<p id="bounds">Only a bound is known for ${counted(bounds.count, "pair")}, and the map breaks ${whole(bounds.violated)} of those bounds.</p>`}
    ${follows && movement && html`
      <p id="movement">Since the earlier map, objects have shifted by ${short(movement.rms_shift, 3)} (root mean square).${
        some(movement.moved, "Moved far")}${some(movement.added, "New")}${some(movement.removed, "Gone")}</p>`}
    ${typeof error === "number" && html`<p id="holdout">Pairs that were held out are predicted with an error of ${short(error, 3)} (root mean square).</p>`}`;
}

function Tests({ attributes, design }) {
  const grouped = attributes.filter(({ permanova }) => permanova);
  const terms = design ? [
    ...design.rows.map((row) => [row.term, row.df, fixed(row.f, 2), fixed(row.r_squared), chance(row.p_value), row.shuffled.replace("_", " ")]),
    ["Residual", design.residual.df, "", fixed(design.residual.r_squared), "", ""],
  ] : [];
  const pairs = attributes.flatMap(({ name, pairwise }) => (pairwise?.length > 1 ? pairwise : []).map((row) =>
    [`${name}: ${row.groups.join(" ↔ ")}`, fixed(row.f, 2), fixed(row.r_squared), chance(row.p_value), chance(row.p_adjusted)]));
  return html`
    <section id="attributes" class="card">
      <h2>How the attributes fit</h2>
      <${Table} id="design" caption="PERMANOVA of the terms together" head=${["Term", "df", "F", "R²", "p", "Shuffled"]} rows=${terms} />
      <div class="pair">
        <${Table} id="fits" caption="In the map" head=${["Attribute", "Objects", "R²", "p"]}
          rows=${attributes.map(({ name, count, r_squared: fit, p_value: p }) => [name, whole(count), fixed(fit), chance(p)])} />
        <${Table} id="permanova" caption="PERMANOVA of each alone, in the dissimilarities" head=${["Attribute", "F", "R²", "p"]}
          rows=${grouped.map(({ name, permanova: test }) => [name, fixed(test.f, 2), fixed(test.r_squared), chance(test.p_value)])} />
        <${Table} id="dispersion" caption="Whether the groups differ in spread" head=${["Attribute", "F", "p"]}
          rows=${grouped.filter(({ dispersion }) => dispersion).map(({ name, dispersion: test }) => [name, fixed(test.f, 2), chance(test.p_value)])} />
        <${Table} id="pairwise" caption="Two groups at a time" head=${["Groups", "F", "R²", "p", "p by Holm"]} rows=${pairs} />
      </div>
    </section>`;
}

function stabilityWords({ method, replicates, stability, cross_validity: validity, p_value: p, shuffled }) {
  const made = counted(replicates, "replicate");
  if (method === "permutation") return `Permutation test, ${made}: p = ${chance(p)} against ${shuffled === "columns" ? "unrelated columns" : "the same values in random order"}.`;
  const cross = typeof validity === "number" ? ` Cross-validity ${fixed(validity)}.` : "";
  return `${method === "jackknife" ? "Jackknife" : "Bootstrap"}, ${made}: stability ${fixed(stability)}, where 1 means that all agree.${cross}`;
}

function Trust({ result: { rivals, scree, stability, stress_1: own }, pictures }) {
  const excess = (stress) => (own && stress < 11 * own ? ` (${stress < own ? "−" : "+"}${Math.abs(100 * (stress / own - 1)).toFixed(1)} %)` : "");
  const heldOut = scree.some((row) => typeof row.holdout_error === "number");
  return html`
    <section id="trust" class="card">
      <h2>How far to trust it</h2>
      ${stability && html`<p id="stability">${stabilityWords(stability)}</p>`}
      <div class="pair">
        <${Table} id="rivals" caption="Other local minima that the search met" head=${["Rival", "Stress-1", "Objects that moved"]}
          rows=${rivals.map(({ stress_1: stress, moved }, k) => [k + 1, short(stress) + excess(stress), listed(moved, 4) || "None"])} />
        <${Table} id="scree" caption="The best map in each dimension" head=${["Dimensions", "Stress-1", ...(heldOut ? ["Holdout error"] : [])]}
          rows=${scree.map((row) => [row.dimensions, short(row.stress_1), ...(heldOut ? [row.holdout_error ? short(row.holdout_error) : "–"] : [])])} />
      </div>
      <div class="pair figures"><${Pictures} pictures=${pictures} kinds=${["scree", "stability", "rivals"]} /></div>
    </section>`;
}

function Worst({ labels, point_stress: shares, worst_pairs: pairs }) {
  const worst = [...shares.keys()].sort((a, b) => shares[b] - shares[a]).slice(0, 6);
  return html`
    <section class="card">
      <h2>What fits worst</h2>
      <div class="pair">
        <${Table} id="worst-objects" head=${["Object", "Share of stress"]} rows=${worst.map((k) => [labels[k], `${short(100 * shares[k], 3)} %`])} />
        <${Table} id="worst-pairs" head=${["Pair", "Should be", "In the map"]}
          rows=${pairs.slice(0, 6).map((pair) => [pair.labels.join(" ↔ "), short(pair.disparity), short(pair.distance)])} />
      </div>
    </section>`;
}

export const Findings = ({ result, pictures }) => html`
  ${result.attributes.length > 0 && html`<${Tests} ...${result} />`}
  ${result.sources.length > 0 && html`
    <section id="sources" class="card">
      <h2>How the sources differ</h2>
      <div class="pair">
        <${Table} id="source-weights" head=${["Source", "Stress-1", "Weights"]}
          rows=${result.sources.map(({ name, stress_1: stress, weights }) => [name, short(stress), weights.map((w) => fixed(w, 2)).join(", ")])} />
        <${Pictures} pictures=${pictures} kinds=${["sources"]} />
      </div>
    </section>`}
  ${Boolean(result.rivals.length || result.scree.length || result.stability) && html`<${Trust} ...${{ result, pictures }} />`}
  <${Worst} ...${result} />
  <section class="card">
    <h2>Plots</h2>
    <div id="plots" class="pair figures"><${Pictures} pictures=${pictures} kinds=${["movement", "trajectory", "shepard", "stress", "spectrum"]} /></div>
  </section>`;
