// The input: a file, a pasted table or an example, with its options and its errors.

import { json } from "./api.js";
import { remember } from "./curl.js";
import { $, element } from "./dom.js";

const form = $("#job-form");
let exampleExtras = {};

function chooseFile(files) {
  $("#file").files = files;
  $("#table").value = "";
  leaveExample();
}

function leaveExample() {
  if ($("#example").value) form.lambdas.value = form.weight_power.value = "";
  $("#example").value = "";
  exampleExtras = {};
}

export async function chooseExample(name) {
  if (!name) return void (exampleExtras = {});
  const { dissimilarities, labels, ...options } = await json(`/page/examples/${name}.json`);
  const names = labels ?? dissimilarities.map((_, k) => k + 1);
  const rows = [["", ...names], ...dissimilarities.map((row, k) => [names[k], ...row])];
  form.reset();
  $("#example").value = name;
  $("#table").value = rows.map((row) => row.join(",")).join("\n");
  exampleExtras = {};
  for (const [option, value] of Object.entries(options)) {
    if (form[option]) form[option].value = JSON.stringify(value);
    else exampleExtras[option] = JSON.stringify(value);
  }
}

function showErrors(problem) {
  for (const old of form.querySelectorAll(".fields .error")) old.remove();
  for (const field of form.elements) field.removeAttribute("aria-invalid");
  $("#data-error").textContent = "";
  if (!problem) return;
  const faults = problem.errors?.length ? problem.errors : [{ pointer: "", detail: problem.message }];
  for (const { pointer, detail } of faults) {
    const field = form.querySelector(`[name="${CSS.escape(pointer.split("/")[1] ?? "")}"]`);
    let message = $("#data-error");
    if (field) {
      message = element("p", { class: "error", role: "alert" });
      field.closest("label").after(message);
      field.closest("details")?.setAttribute("open", "");
      field.setAttribute("aria-invalid", "true");
      field.focus();
    }
    message.textContent = detail.replace(/^(dissimilarities|features): /, "");
    message.scrollIntoView({ block: "nearest" });
  }
}

function request() {
  const body = new FormData();
  const pasted = $("#table").value;
  const file = $("#file").files[0] ?? (pasted.trim() && new File([pasted], "table.csv"));
  if (!file) throw new Error("Choose a file, paste a table or pick an example.");
  body.set(form.conversion.value === "features" ? "features" : "dissimilarities", file);
  for (const [name, value] of [...new FormData(form), ...Object.entries(exampleExtras)]) {
    const given = value instanceof File ? value.name : value.trim() && value !== "features";
    if (given) body.set(name, value);
  }
  return body;
}

export function startForm(onJob) {
  $("#file").addEventListener("change", () => chooseFile($("#file").files));
  $("#table").addEventListener("input", () => {
    $("#file").value = "";
    leaveExample();
  });
  $("#example").addEventListener("change", (event) => chooseExample(event.target.value).catch(showErrors));
  for (const kind of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(kind, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      if (kind === "drop" && event.target === form.weights) return document.body.classList.remove("dragging");
      event.preventDefault();
      document.body.classList.toggle("dragging", kind === "dragover");
      if (kind === "drop") chooseFile(event.dataTransfer.files);
    });
  }
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    showErrors(null);
    $("#submit").disabled = true;
    try {
      const body = request();
      const job = await json("/v1/jobs", { method: "POST", body });
      remember(job.id, body, $("#example").value);
      onJob(job.id);
    } catch (problem) {
      showErrors(problem);
    } finally {
      $("#submit").disabled = false;
    }
  });
}
