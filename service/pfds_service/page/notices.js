// Notices in the page's words: a field is its control's label, and a remedy is a button.

import { announce, control, form, isFeatures, labelOf, setControl, setMainField } from "./controls.js";
import { element } from "./dom.js";

const MAIN = { dissimilarities: "a matrix", features: "measurements", sources: "several sources", preferences: "preferences" };
// Those that have no label in the form.
const NAMES = { groups: "The choice of ticked groups in the legend", width: "“Width (inches)”", title: "“Title”", initial: "a start" };

const named = (field) => MAIN[field] ?? NAMES[field] ?? `“${control(field) ? labelOf(field) : field.replaceAll("_", " ")}”`;

function worded({ kind, text }) {
  if (kind === "text") return text;
  return kind === "field" ? named(text) : text in MAIN ? "" : `${named(text)}: `;
}

export const causeOf = ({ parts }) => parts.map(worded).join("");

// The notices of a refusal. An error of the page's own has only a message.
export const faultsOf = (problem) => (problem.errors?.length ? problem.errors : [{ parts: [{ kind: "text", text: problem.message }], remedies: [] }]);

export const errorText = (problem) => faultsOf(problem).map(causeOf).join(" ");

const canApply = ({ set }) => Object.entries(set).every(([name, value]) => value === null || control(name));

// The notice as nodes. Without `onChosen` the remedies are only words.
export function shown(notice, onChosen) {
  return [causeOf(notice), ...notice.remedies.filter(canApply).flatMap((remedy) => {
    const button = element("button", { type: "button", class: "remedy" }, remedy.label);
    button.addEventListener("click", () => onChosen(remedy));
    if (onChosen) return [" ", button];
    const fields = Object.keys(remedy.set).map(named);
    return [` ${remedy.label}: see ${[...(remedy.send_as ? [named("conversion")] : []), ...fields].join(" and ")}.`];
  })];
}

const asText = (value) => (value === null ? "" : typeof value === "string" ? value : JSON.stringify(value));

// Puts a remedy into the form. Each change is handled as the user's own would be.
export function apply({ set, send_as: field }) {
  if (field) setMainField(field);
  for (const [name, value] of Object.entries(set)) {
    for (const box of form.querySelectorAll("#others input")) if (box.name === name) box.checked = false;
    // The control of conversion also says that the data are measurements.
    if (!control(name) || (name === "conversion" && isFeatures())) continue;
    setControl(name, asText(value));
    announce(name);
  }
}
