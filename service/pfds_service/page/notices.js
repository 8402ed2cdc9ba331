// Notices in the page's words: a field is its control's label, and a remedy is a button.

import { html } from "./ui.js";
import { labelOf } from "./words.js";

const TABLES = { dissimilarities: "a matrix", features: "measurements", sources: "several sources", preferences: "rankings, ratings or titres" };

const named = (field) => (Object.hasOwn(TABLES, field) ? TABLES[field] : `“${labelOf(field)}”`);

function worded({ kind, text }) {
  if (kind === "text") return text;
  return kind === "field" ? named(text) : text in TABLES ? "" : `${named(text)}: `;
}

const causeOf = ({ parts }) => parts.map(worded).join("");

// The notices of a refusal. An error of the page's own has only a message.
export const faultsOf = (problem) =>
  (problem.errors?.length ? problem.errors : [{ parts: [{ kind: "text", text: problem.message }], remedies: [] }]);

export const errorText = (problem) => faultsOf(problem).map(causeOf).join(" ");

// Without `onRemedy` the remedies are only words.
const Remedy = ({ remedy, onRemedy }) => (onRemedy
  ? html` <button type="button" class="remedy" onClick=${() => onRemedy(remedy)}>${remedy.label}</button>`
  : ` ${remedy.label}: see ${[...(remedy.send_as ? ["“The data are”"] : []), ...Object.keys(remedy.set).map(named)].join(" and ")}.`);

// `kind` is "errors" or "warnings".
export const Notices = ({ id, kind, notices = [], onRemedy }) => html`
  <ul id=${id} class=${kind} aria-live="polite">
    ${notices.map((notice) => html`<li>${causeOf(notice)}${notice.remedies.map((remedy) => html`<${Remedy} ...${{ remedy, onRemedy }} />`)}</li>`)}
  </ul>`;
