// Following the job that is shown to its end. An outage is waited out, since the job outlives it.

import { events, isOutage, json } from "../api.js";
import { draftOf } from "../form/stored.js";
import { amend, now } from "../state.js";
import { pause } from "../ui.js";

const PEEK_MS = 1500;

export const pathOf = (id) => `v1/jobs/${encodeURIComponent(id)}`;

async function take(job, signal) {
  // A large job's document leaves out what it has for each object.
  const links = job.result && !job.result.labels ? [job.links.configuration, job.links.point_stress] : [];
  for (const link of links) Object.assign(job.result, await json(link, { signal }));
  const draft = await draftOf(now().rules, job, signal);
  amend("shown", { job, draft, error: null });
  // The same form may be sent again for a job that did not run its course.
  const cutShort = job.finished_at && (!job.result || job.result.stop_reason === "finished_early");
  if (cutShort && now().draft.job === job.id) amend("draft", { idempotencyKey: null });
}

async function peek(id, signal) {
  while (!now().shown.job?.finished_at) {
    await pause(PEEK_MS);
    signal.throwIfAborted();
    const { progress, job } = now().shown;
    if (typeof progress?.stress !== "number" || job?.finished_at || document.hidden) continue;
    const soFar = await json(`${pathOf(id)}/configuration?partial=true`, { signal }).catch(() => null);
    if (soFar) amend("shown", { soFar });
  }
}

export async function watch(id, signal) {
  peek(id, signal).catch(() => {});
  for (;;) {
    try {
      await take(await json(pathOf(id), { signal }), signal);
      if (now().shown.job.finished_at) return;
      for await (const { name, data } of events(`${pathOf(id)}/events`, signal)) {
        if (name !== "progress") return await take(data, signal);
        amend("shown", { progress: data, error: null });
      }
    } catch (error) {
      signal.throwIfAborted();
      if (!isOutage(error)) return amend("shown", { error: error.message });
      amend("shown", { error: "The connection was lost; trying again. The job is safe." });
    }
    await pause(1000);
  }
}
