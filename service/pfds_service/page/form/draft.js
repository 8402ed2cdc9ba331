// A draft of a job: data, with all that belongs to them, and a method. New data replace the first
// and leave the second, so nothing is ever cleared. These functions change nothing.

import { asText } from "../words.js";

const PASTED = "Pasted table";
const NO_DATA = {
  // The field that takes the main table.
  kind: "dissimilarities",
  // The main table as "table", and any other by its field. Each is a list of { name, size }, which
  // has a `blob` if it is on this machine, a `job` if it is that job's map, and `lost` if it must be
  // chosen again. With none of these it is in the `dataset`.
  files: {},
  dataset: null,
  // The main table instead, if it was pasted or is an example.
  text: "",
  example: "",
  // As texts. They are the options that rules call "data", and any that came with an example.
  options: {},
  name: "",
  // The columns, objects, sheets and attributes that the service has found in them.
  known: null,
};

export const UNKNOWN = { layout: null, columns: [], used: [], unguessed: [], objects: [], dropped: [], sheets: [], attributes: [] };

// `job` is the one that it was sent as or taken from, and `edited` says whether it has changed since.
export const NEW_DRAFT = { data: NO_DATA, method: {}, job: null, edited: false, idempotencyKey: null };

export const onDisk = (blob) => ({ name: blob.name, size: blob.size, blob });

export const newData = (fields) => ({ ...NO_DATA, ...fields });

export const hasData = ({ files, text }) => Boolean(files.table || text.trim());

export const isLost = ({ files }) => Object.values(files).flat().some((file) => file.lost);

// Unless the user names it, a job is named after its files.
export function nameOf({ name, example, files }) {
  const table = example || files.table?.map((file) => file.name).join(", ") || PASTED;
  const others = ["weights", "fixed"].filter((field) => files[field]).map((field) => `${field} ${files[field][0].name}`);
  const usual = [table, ...others, ...(files.follow ? ["following"] : [])].join(" + ");
  return [...(name.trim() || usual)].slice(0, 200).join("");
}

// Whether these are the very files that the data already have.
export const areChosen = ({ files }, blobs) => files.table?.length === blobs.length && files.table.every((old, k) =>
  old.name === blobs[k].name && (old.lost || (old.size === blobs[k].size && (old.blob ?? blobs[k]).lastModified === blobs[k].lastModified)));

export const valuesOf = ({ data, method }) => ({ ...method, ...data.options });

// Whether a field has a part in a job of this kind of data, with these other options.
export function applies(rules, name, kind, values) {
  const { kinds, needs } = rules.fields[name];
  if (!kinds.includes(kind)) return false;
  if (!needs) return true;
  const other = applies(rules, needs.field, kind, values) && values[needs.field];
  return Boolean(other) && (!needs.values || needs.values.some((value) => other === value || other.includes(`"${value}"`)));
}

export function defaultOf(rules, name, kind, values) {
  const { default: usual, default_if: other } = rules.fields[name];
  return other && values[other.field] === other.value && applies(rules, other.field, kind, values) ? other.default : usual;
}

// The options that are sent.
export function optionsOf(rules, draft) {
  const values = valuesOf(draft);
  return Object.fromEntries(Object.entries(values).filter(([name, text]) => text.trim() && applies(rules, name, draft.data.kind, values)));
}

export const filesOf = (rules, { files, kind }) =>
  Object.entries(files).filter(([field]) => field === "table" || applies(rules, field, kind, {}));

const assigned = (object, name, value) =>
  Object.fromEntries(Object.entries({ ...object, [name]: value }).filter(([, each]) => each));

export const withData = (draft, change) => ({ ...draft, data: { ...draft.data, ...change } });

export const withFiles = (draft, field, files) => withData(draft, { files: assigned(draft.data.files, field, files?.length && files) });

// An empty text removes it.
export function withOption(rules, draft, name, text) {
  if (rules.fields[name].part === "data") return withData(draft, { options: assigned(draft.data.options, name, text) });
  if (text && name in draft.data.options) return withData(draft, { options: assigned(draft.data.options, name, text) });
  return { ...withData(draft, { options: assigned(draft.data.options, name, "") }), method: assigned(draft.method, name, text) };
}

export function withRemedy(rules, draft, { set, send_as: kind }) {
  return Object.entries(set).reduce(
    (next, [name, value]) => (rules.fields[name].type === "file" ? withFiles(next, name, null) : withOption(rules, next, name, asText(value))),
    kind ? withData(draft, { kind }) : draft,
  );
}

// The form for a job or an inspection. What the data set has and the draft has not is sent as null.
export function bodyOf({ data }, files, options) {
  const body = new FormData();
  const isKept = ([, [file]]) => !file.blob && !file.job;
  if (files.some(isKept)) {
    body.set("dataset", data.dataset.id);
    if (files.filter(isKept).some(([field]) => field === "table")) body.set("send_as", data.kind);
    const own = new Set([...files.map(([field]) => field), ...Object.keys(options)]);
    for (const name of data.dataset.fields) if (!own.has(name)) body.set(name, "null");
  }
  if (!data.files.table) body.set(data.kind, new File([data.text], PASTED));
  for (const [field, each] of files.filter((entry) => !isKept(entry))) {
    for (const { blob, job } of each) body.append(field === "table" ? data.kind : field, blob ?? job);
  }
  for (const [name, text] of Object.entries(options)) body.set(name, text);
  return body;
}
