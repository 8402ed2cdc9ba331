// The data: where they come from, their files, and all that says how they are read.

import { json } from "../api.js";
import { now } from "../state.js";
import { aborting, FileButton, html, Select, useEffect, useRef, useState } from "../ui.js";
import { KINDS, labelOf } from "../words.js";
import { chooseFiles, chooseSheet, edit, replaceData, replaceTable, setFiles } from "./actions.js";
import { Categorical, Columns, ListColumns, Objects } from "./choices.js";
import { filesOf, onDisk, UNKNOWN, withData } from "./draft.js";
import { chooseExample, EXAMPLES } from "./examples.js";
import { Field, Fields, OptionTags, Tag } from "./fields.js";

const IN_VIEW = ["conversion", "ceiling", "minimum_titre", "model", "conditionality", "metric", "standardize", "pseudocount"];
const OF_ATTRIBUTES = ["attributes_sheet", "terms", "term_tests"];
const PLACED = [...IN_VIEW, ...OF_ATTRIBUTES, "sheet", "columns", "exclude_columns", "exclude_objects", "categorical", "strata", "label_column", "weights_layout"];
const FURTHER_FILES = ["weights", "fixed", "follow", "initial", "labels"];

function useDrops() {
  const [over, setOver] = useState(false);
  useEffect(() => {
    const controller = new AbortController();
    for (const kind of ["dragover", "dragleave", "drop"]) {
      document.addEventListener(kind, (event) => {
        if (!event.dataTransfer.types.includes("Files")) return;
        setOver(kind === "dragover");
        if (event.target.matches?.("[type=file]:not(#file)")) return;
        event.preventDefault();
        if (kind === "drop" && event.dataTransfer.files.length) chooseFiles([...event.dataTransfer.files]);
      }, { signal: controller.signal });
    }
    return () => controller.abort();
  }, []);
  return over;
}

// Editing the text corrects the table. Replacing all of it gives a new one.
export function Source({ data }) {
  const replacing = useRef(false);
  const before = ({ target }) => (replacing.current = !(target.value.slice(0, target.selectionStart) + target.value.slice(target.selectionEnd)).trim());
  function typed({ target: { value: text } }) {
    if (replacing.current || !text.trim() || !now().draft.data.text.trim()) replaceData({ text });
    else edit(withData(now().draft, { text, example: "" }));
  }
  return html`
    <div id="drop" class=${useDrops() ? "over" : ""}>
      <${FileButton} id="file" label="Choose a file" multiple aria-describedby="file-hint" onFiles=${chooseFiles} />
      <span> or drop it here</span>
      <p id="file-hint" class="hint">Distances, similarities, measurements, rankings or titres, as text, .xlsx or .npy. Several files are the judges of one map.</p>
      <label for="table">Or paste a table</label>
      <textarea id="table" rows="3" wrap="off" spellcheck=${false} placeholder=${"a b 3\na c 4\nb c 5"} value=${data.text} onBeforeInput=${before} onInput=${typed} />
      <${Select} id="example" label="Or pick an example" value=${data.example} onChoose=${chooseExample}
        choices=${[["", "None"], ...Object.entries(EXAMPLES).map(([name, { title }]) => [name, title])]} />
    </div>`;
}

function FileTag({ field, files }) {
  const isTable = field === "table";
  const names = files.map(({ name }) => name).join(", ");
  const words = `${isTable ? "" : `${labelOf(field)}: `}${names}${files.some(({ lost }) => lost) ? " (to be chosen again)" : ""}`;
  return html`
    <${Tag} words=${words} onRemove=${() => (isTable ? replaceData({}) : setFiles(field, null))}>
      <${FileButton} label=${files.length > 1 ? "Replace all" : "Replace"} about=${`Replace ${names}`} multiple=${isTable}
        onFiles=${(blobs) => (isTable ? replaceTable(blobs) : setFiles(field, blobs.map(onDisk)))} />
    <//>`;
}

export function DataTags({ form }) {
  const { rules, data, sent } = form;
  const names = Object.keys(sent).filter((name) => name in data.options && !IN_VIEW.includes(name));
  return html`
    <ul id="data-tags" class="tags" tabindex="-1" aria-label="The data's files and settings">
      ${filesOf(rules, data).map(([field, files]) => html`<${FileTag} key=${field} ...${{ field, files }} />`)}
      <${OptionTags} ...${{ form, names }} />
    </ul>`;
}

export function Meaning({ form }) {
  const { data } = form;
  const { sheets } = data.known ?? UNKNOWN;
  const kinds = Object.entries(KINDS).filter(([kind]) => kind === "sources" || !(data.files.table?.length > 1));
  return html`
    <div class="fields">
      ${sheets.length > 1 && html`<${Field} form=${form} name="sheet" names=${sheets} onChoose=${chooseSheet} />`}
      <${Select} id="kind" label="The data are" kind="wide" value=${data.kind} choices=${kinds} onChoose=${(kind) => edit(withData(now().draft, { kind }))} />
      <${Fields} form=${form} names=${IN_VIEW} />
    </div>`;
}

const AddFile = ({ form, field }) => form.applies(field) && html`
  <${FileButton} name=${field} label=${`${labelOf(field)}…`} title=${form.rules.fields[field].description} onFiles=${(blobs) => setFiles(field, blobs.map(onDisk))} />`;

function EarlierJob({ data }) {
  const [jobs, setJobs] = useState([]);
  useEffect(aborting(async (signal) => {
    setJobs((await json("v1/jobs?status=succeeded&one_per_batch=true", { signal }).catch(() => ({ jobs: [] }))).jobs);
  }), [data.files.table, now().draft.job]);
  const words = (job) => `${job.name ?? job.id.slice(0, 8)}, ${new Date(job.created_at).toLocaleString()}`;
  const follow = (id) => setFiles("follow", jobs.filter((job) => job.id === id).map((job) => ({ name: words(job), job: id })));
  return html`<${Select} label="Follow an earlier job's map" kind="wide" value=${data.files.follow?.[0].job ?? ""} onChoose=${follow}
    choices=${[["", data.files.follow && !data.files.follow[0].job ? "The map above" : "None"], ...jobs.map((job) => [job.id, words(job)])]} />`;
}

function Further({ form }) {
  const [open, setOpen] = useState(false);
  return html`
    <details onToggle=${({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>Following, weights, fixed points</summary>
      <div class="fields">
        ${open && html`<${EarlierJob} data=${form.data} />`}
        <div class="wide flow">${FURTHER_FILES.map((field) => html`<${AddFile} ...${{ form, field }} />`)}</div>
        ${form.data.files.weights && html`<${Field} form=${form} name="weights_layout" />`}
      </div>
    </details>`;
}

export function Choices({ form }) {
  const known = form.data.known ?? UNKNOWN;
  const isWide = form.applies("exclude_columns") && form.values.layout !== "long";
  const isList = !isWide && (form.values.columns || !known.layout || known.used.length > 0);
  return html`
    ${isWide && html`<${Columns} ...${{ form, known }} />`}
    <${Objects} ...${{ form, known }} />
    <details>
      <summary>Groups and variables</summary>
      <div class="fields">
        <div class="wide flow"><${AddFile} form=${form} field="attributes" /></div>
        <p class="wide hint">A row for each object: its label, then its groups and measurements.</p>
        <${Categorical} ...${{ form, known }} />
        <${Fields} form=${form} names=${OF_ATTRIBUTES} />
        <${Field} form=${form} name="strata" names=${known.attributes} />
      </div>
    </details>
    <${Further} form=${form} />
    <details>
      <summary>How the table is read</summary>
      <div class="fields">
        ${known.sheets.length < 2 && (!known.layout || form.values.sheet) && html`<${Field} form=${form} name="sheet" />`}
        ${isList && html`<${ListColumns} ...${{ form, known }} />`}
        <${Fields} form=${form} names=${["label_column", ...form.rest(PLACED, ({ part }) => part === "data")]} />
      </div>
    </details>`;
}
