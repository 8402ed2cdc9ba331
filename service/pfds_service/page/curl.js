// The command that makes the same job. The service keeps no file names, so this tab does.

import { key } from "./api.js";
import { givenOptions } from "./options.js";

export function remember(id, body) {
  const fields = [...body].map(([name, value]) => [name, value instanceof File ? { file: value.name } : value]);
  sessionStorage.setItem(`pfds-job-${id}`, JSON.stringify({ fields }));
}

const remembered = (id) => JSON.parse(sessionStorage.getItem(`pfds-job-${id}`));

const quoted = (text) => (/^[\w@=.,:/-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

function argument([name, value]) {
  if (value.file === undefined) return `--form-string ${quoted(`${name}=${value}`)}`;
  const file = /[,;"]/.test(value.file) ? `"${value.file.replace(/["\\]/g, "\\$&")}"` : value.file;
  return `-F ${quoted(`${name}=@${file}`)}`;
}

async function fieldsFrom(job) {
  const { layout, sources, fixed } = job.result;
  const fields = sources?.length ? sources.map(({ name }) => ["sources", { file: `${name}.csv` }])
    : [[["features", "preferences"].includes(layout) ? layout : "dissimilarities", { file: "table.csv" }]];
  if (fixed?.length) fields.push(["fixed", { file: "fixed.csv" }]);
  if (job.result.weights_layout) fields.push(["weights", { file: "weights.csv" }]);
  const ofFeatures = new Set([...job.result.input?.columns ?? [], ...job.result.input?.columns_left_out ?? []]);
  if (job.result.attributes.some(({ name }) => !ofFeatures.has(name))) fields.push(["attributes", { file: "attributes.csv" }]);
  return [...fields, ...(await givenOptions(job))];
}

export async function curlCommand(job) {
  const fields = remembered(job.id)?.fields ?? (await fieldsFrom(job));
  const authorization = key() ? ' -H "Authorization: Bearer $PFDS_API_KEY"' : "";
  const start = `curl ${new URL("v1/jobs", location.href)} -H 'Prefer: wait=60'${authorization}`;
  const note = fields[0][1].file === "table.csv" ? "# With your table saved as table.csv\n" : "";
  return note + [start, ...fields.map(argument)].join(" \\\n  ");
}
