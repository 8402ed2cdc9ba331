// A job as a draft, so that it can be changed and run again.

import { json } from "../api.js";
import { asText } from "../words.js";
import { learned } from "./choices.js";
import { defaultOf, nameOf, NEW_DRAFT, newData, withOption } from "./draft.js";

// As texts. A job stored by an earlier release has only `options`, whose search_rounds may be a
// mere ceiling, which would be run in full if it were sent.
export function givenOptions(rules, { given_options: given, options, result }) {
  const isUsual = (name, value) => asText(value) === defaultOf(rules, name, result?.layout, options);
  const inferred = () => Object.entries(options).filter(([name, value]) => (name === "search_rounds" ? value === result?.search.rounds : !isUsual(name, value)));
  return Object.fromEntries((given ? Object.entries(given) : inferred()).map(([name, value]) => [name, asText(value)]).filter(([, text]) => text));
}

function keptData(rules, dataset, job) {
  const isMain = (field) => rules.kinds.includes(field);
  const files = {};
  for (const { field, name, bytes } of dataset.files) {
    (files[isMain(field) ? "table" : field] ??= []).push({ name: name ?? (field === "follow" ? "An earlier map" : "Sent as JSON"), size: bytes });
  }
  const fields = [...dataset.files.map(({ field }) => field), ...Object.keys(dataset.given_options)];
  return { kind: fields.find(isMain), files, dataset: { id: job.dataset, fields: fields.filter((field) => !isMain(field)) } };
}

// Of a large upload, or an earlier release's job, only a result can tell what the files were.
function lostData(rules, { name, result }, options) {
  const suits = (kind) => Object.keys(options).every((option) => rules.fields[option].kinds.includes(kind));
  const kind = rules.kinds.find((each) => each === result?.layout) ?? rules.kinds.find(suits);
  const columns = [...result?.input?.columns ?? [], ...result?.input?.columns_left_out ?? []];
  const had = {
    table: name ?? "table.csv",
    weights: result?.weights_layout && "weights.csv",
    fixed: result?.fixed.length && "fixed.csv",
    follow: result?.movement && "earlier.csv",
    attributes: result?.attributes.some((each) => !columns.includes(each.name)) && !options.attributes_sheet && "attributes.csv",
  };
  return { kind, files: Object.fromEntries(Object.entries(had).filter(([, file]) => file).map(([field, file]) => [field, [{ name: file, lost: true }]])) };
}

export async function draftOf(rules, job, signal) {
  const options = givenOptions(rules, job);
  const dataset = job.dataset && await json(`v1/datasets/${job.dataset}`, { signal }).catch((error) => {
    if (![404, 410].includes(error.status)) throw error;
  });
  const unnamed = newData(dataset ? keptData(rules, dataset, job) : lostData(rules, job, options));
  const data = { ...unnamed, name: job.name && job.name !== nameOf(unnamed) ? job.name : "" };
  const draft = Object.entries(options).reduce((next, [name, text]) => withOption(rules, next, name, text), { ...NEW_DRAFT, data, job: job.id });
  const read = job.result?.input ? { ...job.result, attributes: job.result.attributes.map(({ name }) => name), sheets: dataset?.inspection.sheets ?? [] } : null;
  return read ? { ...draft, data: { ...draft.data, known: learned(draft.data, read) } } : draft;
}
