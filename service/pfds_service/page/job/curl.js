// The command that makes the same job: from its data set, or else from files that it names.

import { givenOptions } from "../form/stored.js";

const quoted = (text) => (/^[\w@=.,:/-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

function fileArgument(field, name) {
  const file = /[,;"]/.test(name) ? `"${name.replace(/["\\]/g, "\\$&")}"` : name;
  return `-F ${quoted(`${field}=@${file}`)}`;
}

export function curlCommand(rules, job, { dataset, files, kind }, hasKey) {
  const texts = { ...(dataset && { dataset: dataset.id }), ...givenOptions(rules, job), ...(job.name && { name: job.name }) };
  const named = dataset ? [] : Object.entries(files).map(([field, [{ name }]]) => fileArgument(field === "table" ? kind : field, name));
  const authorization = hasKey ? ' -H "Authorization: Bearer ${PFDS_API_KEY:?set it to your key}"' : "";
  return [
    `curl ${quoted(String(new URL("v1/jobs", location.href)))} -H 'Prefer: wait=60'${authorization}`,
    ...named,
    ...Object.entries(texts).map(([name, text]) => `--form-string ${quoted(`${name}=${text}`)}`),
  ].join(" \\\n  ");
}
