// The options that make a job again, and the name that they give its table's stress.

import { json } from "./api.js";

// A job stored by an earlier release has only `options`. Its search_rounds may be a mere ceiling,
// which would be run in full if it were sent.
async function inferred({ options, result }) {
  const { properties } = (await json("openapi.json")).components.schemas.JobRequest;
  return Object.fromEntries(Object.entries(options).filter(([name, value]) =>
    name === "search_rounds" ? value === result?.search.rounds : value !== (properties[name].default ?? null)));
}

// As a form's fields: [name, text].
export const givenOptions = async (job) => Object.entries({
  ...(job.options.conditionality === "row" && { level: job.options.level }),
  ...(job.given_options ?? (await inferred(job))),
})
  .map(([name, value]) => [name, typeof value === "string" ? value : JSON.stringify(value)]);

export function tableStressName({ options, result }) {
  if (result.row_count && (options.conditionality === "row" || options.level !== "ratio")) return "guarded loss";
  return options.normalize ? "normalized stress" : "raw stress";
}
