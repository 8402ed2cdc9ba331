// Standardizing: a choice for each step, and an empty one for the next.

import { announce, listOf, setList } from "./controls.js";
import { $, element } from "./dom.js";

const STEPS = {
  zscore: "Columns to z-scores",
  range: "Columns from 0 to 1",
  community: "The usual rule for species counts",
  sqrt: "Square root",
  log1p: "log(1 + x)",
  relative: "Rows to proportions",
  hellinger: "Hellinger",
  wisconsin: "Wisconsin",
  clr: "Centred log-ratio",
  presence: "Presence or absence",
};

const group = $("#steps");
const selects = () => [...group.querySelectorAll("select")];

export function showSteps() {
  const steps = [...listOf("standardize"), ""];
  for (const extra of selects().slice(steps.length)) extra.remove();
  for (let k = selects().length; k < steps.length; k++) {
    const options = Object.entries({ "": k ? "Then nothing more" : "Leave the values as they are", ...STEPS });
    group.append(element("select", { "aria-label": `Standardize, step ${k + 1}` },
      ...options.map(([value, text]) => element("option", { value }, text))));
  }
  selects().forEach((select, k) => (select.value = steps[k]));
}

group.addEventListener("input", (event) => {
  event.stopPropagation();
  setList("standardize", selects().map((select) => select.value).filter(Boolean));
  announce("standardize");
});
