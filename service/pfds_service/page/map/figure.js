// The map as shown, drawn for print by the service.

import { useDownload } from "../download.js";
import { html, without } from "../ui.js";
import { groupsOf } from "./legend.js";
import { axesQuery, look } from "./view.js";

function queryOf(result, asked, found) {
  const { variable, hidden, ellipses, vectors, features, labels, rival, view, zoom, title, width } = asked;
  const [xlim, ylim] = zoom ?? [];
  return new URLSearchParams(Object.entries({
    color: variable?.name,
    groups: variable?.groups && hidden.length && JSON.stringify(without(groupsOf(variable).map(({ name }) => name), hidden)),
    ellipses,
    vectors: vectors.length && JSON.stringify(vectors),
    features,
    labels: !labels && "false",
    mark: found !== null && JSON.stringify([result.labels[found]]),
    rival, view, ...axesQuery(asked, result), xlim, ylim, title, width,
  }).filter(([, value]) => value));
}

export function Figure({ job: { result, links }, asked, found, onTrajectory }) {
  const { save, busy, error } = useDownload();
  const differences = [
    onTrajectory && "The figure shows the result, not this step of the trajectory.",
    asked.variable && !asked.variable.groups && (asked.low || asked.high) && "The figure shows the objects outside this range too.",
    asked.rival && "The figure shows this rival without the marks of what moved.",
  ];
  function asking(event) {
    event.preventDefault();
    const form = event.submitter.value;
    save(`${links.self}/plots/map.${form}?${queryOf(result, asked, found)}`, `map.${form}`);
  }
  const typed = (name) => ({ value: asked[name], onInput: ({ target }) => look({ [name]: target.value }) });
  return html`
    <form id="figure" aria-labelledby="figure-heading" aria-busy=${busy} onSubmit=${asking}>
      <h3 id="figure-heading">Download the figure as shown</h3>
      <div class="flow">
        <label>Title <input maxlength="300" placeholder="the usual" autocomplete="off" ...${typed("title")} /></label>
        <label class="small">Width (inches) <input inputmode="decimal" placeholder="7" ...${typed("width")} /></label>
        <div class="row">${["pdf", "svg", "png"].map((form) => html`<button value=${form}>${form.toUpperCase()}</button>`)}</div>
      </div>
      <p id="figure-note" class="hint" role="status">${differences.filter(Boolean).join(" ")}</p>
      <p id="figure-error" class="error" role="alert">${error ?? ""}</p>
    </form>`;
}
