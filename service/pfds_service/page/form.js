// The form's life: data arrive, controls change, a job is sent or reopened.

import { json } from "./api.js";
import { learnAttributes } from "./attributes.js";
import { clearOutdated, settle } from "./carried.js";
import { forget, learn, showChoices } from "./choices.js";
import { control, form, request, reveal, setControl, showOthers, valueOf } from "./controls.js";
import { remember } from "./curl.js";
import { currentData, leaveExample, putData } from "./data.js";
import { $ } from "./dom.js";
import { showErrors } from "./errors.js";
import { apply } from "./notices.js";
import { givenOptions } from "./options.js";
import { affectsReading, hidePreview, preview } from "./preview.js";

const FEATURES_ONLY = ["metric", "transpose", "label_column", "exclude_columns", "missing", "standardize"];
// The service does not give a job's data back, so those sent from this page are kept, by job.
const sentData = new Map();
let dataUnsent = false;
let edits = 0;

function reset() {
  form.reset();
  showErrors(null);
  showOthers([]);
  hidePreview();
  forget();
  $("#data-hint").textContent = "";
}

function dataChanged({ typed = false, sameTable = false } = {}) {
  dataUnsent = true;
  for (const box of form.querySelectorAll("#others input")) box.checked = false;
  $("#others-hint").textContent = "The job also had these options. Tick those that suit these data.";
  showErrors(null);
  if (!sameTable) clearOutdated("data");
  showChoices();
  preview({ asked: !typed, fresh: !typed });
}

function controlChanged({ target }) {
  if (target.matches("#kind, #more-sources")) return dataChanged({ sameTable: true });
  if (!target.name) return;
  clearOutdated(target.name);
  showChoices();
  if (!affectsReading(target.name)) return;
  showErrors(null);
  preview();
}

// The job's options, beside its own data or none. Data not yet sent are never thrown away.
export async function showInForm(job, signal) {
  const options = await givenOptions(job);
  signal.throwIfAborted();
  const data = dataUnsent ? currentData() : sentData.get(job.id) ?? {};
  reset();
  putData(data);
  for (const name of ["attributes", "fixed"]) if (data[name]) reveal(name);
  const kind = sentData.get(job.id)?.kind ?? job.result?.layout;
  if (["sources", "preferences"].includes(kind)) {
    $("#kind").value = kind;
    $("#kind").closest("details").open = true;
  } else if (job.result?.layout === "features" || options.some(([name]) => FEATURES_ONLY.includes(name)) || sentData.get(job.id)?.features) {
    control("conversion").value = "features";
  }
  showOthers(options.filter(([name, text]) => !setControl(name, text)));
  settle();
  showChoices();
  if (dataUnsent) dataChanged({ typed: true });
  else learnFrom(job);
  if (dataUnsent || !sentData.has(job.id)) {
    const files = [job.result?.weights_layout && " and its weights file", job.result?.fixed?.length && " and its fixed points", job.result?.attributes.length && " and any attributes file"];
    $("#data-hint").textContent = `The options below are this job's. To run it again, choose its data${files.filter(Boolean).join("")}.`;
  }
}

export function learnFrom(job) {
  if (!job.result) return;
  learn(job.result);
  learnAttributes(job.result);
}

function useAttributes(attributes) {
  putData({ ...currentData(), attributes });
  reveal("attributes");
  clearOutdated("attributes");
  showChoices();
}

// The ways to run a finished job again: corrected by a remedy, or with attributes. None without its data.
export function rerunsOf(job, signal) {
  if (!sentData.has(job.id)) return {};
  const after = (change) => async (chosen) => {
    if ($("#submit").disabled) return;
    if (dataUnsent && !confirm("Put this job's data in place of those now in the form?")) return;
    dataUnsent = false;
    await showInForm(job, signal);
    change(chosen);
    form.requestSubmit();
  };
  return { onRemedy: after(apply), onAttributes: after(useAttributes) };
}

function chooseFile(files) {
  $("#file").files = files;
  $("#table").value = "";
  leaveExample();
  dataChanged();
}

export async function chooseExample(name) {
  if (!name) return putData({ ...currentData(), extras: {} });
  const { dissimilarities, labels, ...options } = await json(`page/examples/${name}.json`);
  const names = labels ?? dissimilarities.map((_, k) => k + 1);
  const rows = [["", ...names], ...dissimilarities.map((row, k) => [names[k], ...row])];
  reset();
  settle();
  const extras = {};
  for (const [option, value] of Object.entries(options)) {
    if (control(option)) control(option).value = JSON.stringify(value);
    else extras[option] = JSON.stringify(value);
  }
  putData({ example: name, table: rows.map((row) => row.join(",")).join("\n"), extras });
  dataChanged();
}

function watchTable() {
  const table = $("#table");
  const heading = () => table.value.split("\n", 1)[0];
  let before = "";
  table.addEventListener("beforeinput", () => (before = heading()));
  table.addEventListener("input", (event) => {
    // Correcting a cell by hand does not make it another table.
    const byKey = event.data?.length === 1 || /^(delete|insertLineBreak)/.test(event.inputType);
    const sameTable = byKey && before !== "" && before === heading();
    $("#file").value = "";
    leaveExample();
    dataChanged({ typed: event.inputType !== "insertFromPaste", sameTable });
  });
}

function watchDrops() {
  for (const kind of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(kind, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      if (kind === "drop" && event.target.matches("[type=file]:not(#file)")) return document.body.classList.remove("dragging");
      event.preventDefault();
      document.body.classList.toggle("dragging", kind === "dragover");
      if (kind === "drop") chooseFile(event.dataTransfer.files);
    });
  }
}

async function submit(onJob) {
  showErrors(null);
  hidePreview();
  $("#submit").disabled = true;
  try {
    const [body, editsBefore] = [request(), edits];
    const data = { ...currentData(), features: body.has("features"), kind: $("#kind").value };
    if (!body.has("name")) body.set("name", [...(data.example || data.file?.name || "Pasted table")].slice(0, 200).join(""));
    const job = await json("v1/jobs", { method: "POST", body });
    if (!valueOf("name")) body.delete("name");
    remember(job.id, body);
    sentData.set(job.id, data);
    const untouched = edits === editsBefore;
    if (untouched) {
      dataUnsent = false;
      $("#data-hint").textContent = "";
      settle();
      showOthers([...form.querySelectorAll("#others :checked")].map(({ name, value }) => [name, value]));
    }
    onJob(job.id, untouched);
  } catch (problem) {
    showErrors(problem);
  } finally {
    $("#submit").disabled = false;
  }
}

// `onJob(id, untouched)` is told whether the form still stands as it was sent.
export function startForm(onJob) {
  $("#file").addEventListener("change", () => chooseFile($("#file").files));
  $("#example").addEventListener("change", (event) => chooseExample(event.target.value).catch(showErrors));
  watchTable();
  watchDrops();
  for (const kind of ["input", "drop"]) document.addEventListener(kind, () => edits++);
  form.addEventListener("input", controlChanged);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    submit(onJob);
  });
  settle();
  showChoices();
}
