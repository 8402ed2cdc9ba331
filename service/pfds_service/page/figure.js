// The map as shown, drawn for print by the service.

import { save } from "./api.js";
import { $ } from "./dom.js";
import { filterOf } from "./legend.js";
import { zoomedRanges } from "./map.js";
import { errorText } from "./notices.js";
import { askedOf, chosenAxes } from "./tools.js";
import { passed } from "./trajectory.js";

let self;

function query() {
  const { variable, ellipses, vectors, features, labels, rival, view } = askedOf();
  const { shown, hidden } = filterOf();
  const [xlim, ylim] = zoomedRanges() ?? [];
  return new URLSearchParams(Object.entries({
    color: variable?.name,
    groups: hidden.size && JSON.stringify(shown),
    ellipses,
    vectors: vectors.length && JSON.stringify(vectors),
    features,
    labels: !labels && "false",
    rival, view, ...chosenAxes(), xlim, ylim,
    title: $("#figure-title").value,
    width: $("#figure-width").value,
  }).filter(([, value]) => value));
}

export function startFigure(job) {
  self = job.links.self;
  $("#figure-title").value = $("#figure-error").textContent = "";
}

// Says what is on the screen that a printed figure cannot have.
export function showDifferences() {
  const { low, high } = filterOf();
  $("#figure-note").textContent = [
    passed() && "The figure shows the result, not this step of the trajectory.",
    (low !== null || high !== null) && "The figure shows the objects outside this range too.",
    askedOf().rival && "The figure shows this rival without the marks of what moved.",
  ].filter(Boolean).join(" ");
}

$("#figure").addEventListener("submit", async (event) => {
  event.preventDefault();
  const [figure, form] = [event.currentTarget, event.submitter.value];
  if (figure.hasAttribute("aria-busy")) return;
  $("#figure-error").textContent = "";
  figure.setAttribute("aria-busy", "true");
  await save(`${self}/plots/map.${form}?${query()}`, `map.${form}`).catch((error) => ($("#figure-error").textContent = errorText(error)));
  figure.removeAttribute("aria-busy");
});
