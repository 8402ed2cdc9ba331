// The controls round the map. One that does not apply is not shown.

import { html, Select, short, Tick, whole, without } from "../ui.js";
import { look, mostFeatures } from "./view.js";

const OUTLINES = [["", "No"], ["sd", "SD ellipses (members)"], ["se", "SE ellipses (centres)"], ["hull", "Hulls"]];

function Axes({ p, asked: { axes, view, pans } }) {
  const choices = Array.from({ length: p }, (_, k) => [k + 1, k + 1]);
  const choose = (k) => (text) => {
    const axis = Number(text);
    look({ axes: axes[1 - k] === axis ? axes.toReversed() : axes.with(k, axis), zoom: null });
  };
  const slider = (label, k, most) => html`
    <label>${label} <input type="range" min=${-most} max=${most} value=${view[k]} onInput=${({ target }) => look({ angles: view.with(k, target.valueAsNumber) })} /></label>`;
  return html`
    <div id="axes" class="flow line">
      <${Tick} label="Turn in 3D" checked=${Boolean(view)} onTick=${(turned) => look({ turned, zoom: null })} />
      ${view ? html`
        ${slider("Azimuth", 0, 180)}${slider("Elevation", 1, 90)}
        <${Select} label="Dragging" value=${pans} choices=${[[false, "Turns"], [true, "Pans"]]} onChoose=${(text) => look({ pans: text === "true" })} />`
      : ["Across", "Up"].map((label, k) => html`<${Select} label=${label} kind="check" choices=${choices} value=${axes[k]} onChoose=${choose(k)} />`)}
    </div>`;
}

// `variables` are those that can colour this map, and `variable` the one that does.
export function Tools({ result, asked, variables, variable }) {
  const p = result.configuration[0].length;
  const fitted = p > 1 && !asked.rival;
  const vectors = fitted ? result.attributes.filter(({ direction }) => direction).map(({ name }) => name) : [];
  const rivals = result.rivals.map(({ stress_1: stress, moved }, k) => [k + 1, `Rival ${k + 1}: Stress-1 ${short(stress)}, ${whole(moved.length)} moved`]);
  // Rows and columns, or fixed points, always differ in the printed figure, so they do here too.
  const colours = [...(variables[0]?.isRole ? [] : [["", "Nothing"]]), ...variables.map(({ name, title }) => [name, title])];
  return html`
    <div id="tools" class="flow">
      ${rivals.length > 0 && html`
        <${Select} id="rival" label="Which map" value=${asked.rival} choices=${[[0, "The result"], ...rivals]} onChoose=${(rival) => look({ rival: Number(rival) })} />`}
      <${Select} id="color" label="Colour by" value=${variable?.name ?? ""} choices=${colours} onChoose=${(color) => look({ color, hidden: [], low: "", high: "" })} />
      ${p > 1 && variable?.groups && html`<${Select} label="Outline groups" value=${asked.ellipses} choices=${OUTLINES} onChoose=${(ellipses) => look({ ellipses })} />`}
      ${fitted && mostFeatures(result) > 0 && html`
        <label class="small">Top features <input type="number" min="0" max=${mostFeatures(result)} placeholder="none" value=${asked.features || ""}
          onInput=${({ target }) => look({ features: Math.max(0, Math.floor(target.value)) })} /></label>`}
      <div class="flow line">
        <${Tick} label="Show labels" checked=${asked.labels} onTick=${(labels) => look({ labels })} />
        ${vectors.length > 0 && html`
          <fieldset id="vectors"><legend>Vectors:</legend><div class="ticks flow">
            ${vectors.map((name) => html`<${Tick} kind="" label=${name} checked=${asked.vectors.includes(name)}
              onTick=${(on) => look({ vectors: on ? [...asked.vectors, name] : without(asked.vectors, [name]) })} />`)}
          </div></fieldset>`}
      </div>
      ${p > 2 && html`<${Axes} ...${{ p, asked }} />`}
    </div>`;
}
