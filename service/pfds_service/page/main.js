// Which job is shown: the address says, and this follows it to its end.

import { ask, askForKey, events, json, key, onKey } from "./api.js";
import { $, short } from "./dom.js";
import { chooseExample, learnFrom, rerunsOf, showInForm, startForm } from "./form.js";
import { listJobs } from "./jobs.js";
import { showResult } from "./result.js";

const PHASES = {
  queued: "Waiting for a worker",
  start: "Preparing",
  full_dimensional: "Solving in full dimension",
  trajectory: "Squeezing out the extra dimensions",
  settle: "Moving misplaced points",
  polish: "Polishing",
  holdout: "Predicting the pairs that were held out",
  exact_order: "Proving the best order",
  search: "Searching for a better map",
  extend: "Placing every object",
  attributes: "Testing the groups and variables",
  scree: "Trying other numbers of dimensions",
  stability: "Refitting, to see how stable the map is",
  done: "Finishing",
};

let viewing = new AbortController();
let edited = false;
const currentId = () => new URLSearchParams(location.search).get("job");
const pathOf = (id) => `v1/jobs/${encodeURIComponent(id)}`;

function open(id, fromForm = false) {
  history.pushState(null, "", `?job=${id}`);
  show(fromForm);
  $("#status").focus();
}

function showProgress({ status, phase, fraction, stress, stress_name: stressName, remaining_seconds: left }) {
  $("#status").textContent = status === "queued" ? "Queued" : "Working";
  $("#running").hidden = false;
  $("#progress").value = fraction;
  $("#phase").textContent = status === "running" && phase === "queued" ? PHASES.start : PHASES[phase];
  if (stress !== null) $("#phase").append(`; ${stressName ?? "stress"} ${short(stress)}`);
  if (left) $("#phase").append(`; about ${left < 90 ? `${Math.ceil(left)} s` : `${Math.round(left / 60)} min`} left`);
}

// A large job's document leaves out what it has for each object.
async function completed(job, signal) {
  const links = job.result && !job.result.labels ? [job.links.configuration, job.links.point_stress] : [];
  for (const link of links) Object.assign(job.result, await json(link, { signal }));
  return job;
}

// The job once it has ended. An outage is waited out: the job outlives it.
async function followed(id, signal, fromForm) {
  for (let first; ; ) {
    try {
      if (!first) {
        const job = await completed(await json(pathOf(id), { signal }), signal);
        if (!fromForm) await showInForm(job, signal);
        if (job.finished_at) return job;
        first = job;
      }
      for await (const { name, data } of events(`${pathOf(id)}/events`, signal)) {
        if (name !== "progress") {
          await completed(data, signal);
          // The result tells more of the input, but an edit made meanwhile is the user's.
          if (!fromForm && !edited) await showInForm(data, signal);
          return data;
        }
        $("#job-error").textContent = "";
        showProgress(data);
      }
    } catch (error) {
      // A stream that breaks gives a TypeError; any other fault of a script is no outage.
      if (signal.aborted || !(error.status >= 500 || error instanceof TypeError)) throw error;
      $("#job-error").textContent = "The connection was lost; trying again. The job is safe.";
    }
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
}

async function show(fromForm = false) {
  edited = false;
  viewing.abort();
  viewing = new AbortController();
  const [{ signal }, id] = [viewing, currentId()];
  $("#welcome").hidden = Boolean(id);
  $("#job").hidden = !id;
  $("#result").hidden = $("#more").hidden = $("#running").hidden = true;
  $("#status").textContent = "Loading";
  $("#job-error").textContent = "";
  showRecent();
  if (!id) return;
  try {
    const job = await followed(id, signal, fromForm);
    $("#job-error").textContent = "";
    showRecent();
    if (fromForm && !edited) learnFrom(job);
    if (job.result) return await showResult(job, signal, rerunsOf(job, signal));
    $("#status").textContent = job.error ? "The job failed" : "The job was cancelled";
    $("#job-error").textContent = job.error?.detail ?? "";
  } catch (error) {
    if (signal.aborted) return;
    if ($("#result").hidden) $("#status").textContent = "This job cannot be shown";
    $("#job-error").textContent = error.message;
  }
  $("#running").hidden = true;
}

const showRecent = () => listJobs(currentId(), open, (id) => {
  if (id !== currentId()) return;
  history.pushState(null, "", "./");
  show();
});

startForm((id, untouched) => {
  open(id, true);
  edited = !untouched;
});
for (const kind of ["input", "drop"]) document.addEventListener(kind, () => (edited = true));
onKey(show);
addEventListener("popstate", () => show());
for (const action of ["cancel", "finish"]) {
  $(`#${action}`).addEventListener("click", () =>
    ask(`${pathOf(currentId())}/${action}`, { method: "POST" }).catch((error) => ($("#job-error").textContent = error.message)));
}
$("#try").addEventListener("click", async () => {
  await chooseExample("cities");
  $("#job-form").requestSubmit();
});
if (!key() && (await json("healthz")).keys) askForKey();
else show();
