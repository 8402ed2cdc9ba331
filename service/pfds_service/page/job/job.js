// The job that is shown: waiting, running with its best map so far, or ended.

import { ask } from "../api.js";
import { takeUp } from "../form/actions.js";
import { SoFar } from "../map/explorer.js";
import { amend } from "../state.js";
import { aborting, html, short, useEffect, useLayoutEffect, useState } from "../ui.js";
import { headline, More, Result } from "./result.js";
import { pathOf, watch } from "./watch.js";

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
};

function phaseWords({ status, phase, stress, stress_name: stressName, remaining_seconds: left }) {
  return [
    status === "running" && phase === "queued" ? PHASES.start : PHASES[phase] ?? "Finishing",
    stress !== null && `${stressName ?? "stress"} ${short(stress)}`,
    left && `about ${left < 90 ? `${Math.ceil(left)} s` : `${Math.round(left / 60)} min`} left`,
  ].filter(Boolean).join("; ");
}

function Running({ id, progress, soFar }) {
  const [error, setError] = useState("");
  const act = (action) => () => ask(`${pathOf(id)}/${action}`, { method: "POST" }).then(() => setError(""), ({ message }) => setError(message));
  return html`
    <div class="row">
      <progress id="progress" max="1" value=${progress.fraction} aria-label="Progress" />
      <button id="finish" type="button" onClick=${act("finish")}>Finish now</button>
      <button id="cancel" type="button" onClick=${act("cancel")}>Cancel</button>
    </div>
    <p id="phase" class="hint">${phaseWords(progress)}</p>
    <p class="error" role="alert">${error}</p>
    ${soFar && html`<${SoFar} map=${soFar} />`}`;
}

function statusWords({ job, error }, progress) {
  if (!job) return error ? "This job cannot be shown" : "Loading";
  if (job.result) return headline(job);
  if (job.finished_at) return job.error ? "The job failed" : "The job was cancelled";
  return progress.status === "queued" ? "Queued" : "Working";
}

export function Job({ rules, shown, view, draft, hasKey }) {
  const { id, job } = shown;
  useEffect(aborting((signal) => watch(id, signal)), []);
  useLayoutEffect(() => {
    if (!shown.draft || !shown.takesForm) return;
    amend("shown", { takesForm: false });
    if (draft.job !== id || draft.edited) takeUp(shown.draft);
  }, [shown.draft, shown.takesForm]);
  const progress = shown.progress ?? { ...job?.progress, status: job?.status };
  // The form's own draft has the files that the service does not keep.
  const drafts = [...(draft.job === id && !draft.edited ? [draft] : []), shown.draft];
  return html`
    <section id="job" class="card">
      <h2 id="status" tabindex="-1" aria-live="polite">${statusWords(shown, progress)}</h2>
      ${job?.name && html`<p id="job-name" class="hint">${job.name}${draft.edited && ". The form has changed since."}</p>`}
      ${job && !job.finished_at && html`<${Running} ...${{ id, progress }} soFar=${shown.soFar} />`}
      <p id="job-error" class="error" role="alert">${shown.error ?? job?.error?.detail ?? ""}</p>
      ${job?.result && html`<${Result} ...${{ rules, job, view, drafts }} />`}
    </section>
    ${job?.result && html`<${More} ...${{ rules, job, view, hasKey }} draft=${shown.draft} />`}`;
}
