// The list of jobs: each by its name, with its size and fit, and buttons to finish or delete it.

import { ask, json } from "./api.js";
import { $, counted, element, short } from "./dom.js";

const PAGE = 8;
let [limit, latest, timer] = [PAGE, 0, 0];

function facts(job) {
  const time = new Date(job.created_at).toLocaleString([], { month: "short", day: "numeric", hour: "2-digit", minute: "2-digit" });
  const state = job.stress_1 === null ? job.status : `Stress-1 ${short(job.stress_1, 3)}`;
  return [job.objects && counted(job.objects, "object"), state, time].filter(Boolean).join(" · ");
}

function button(text, name, action) {
  const node = element("button", { type: "button", "aria-label": `${text} ${name}` }, text);
  node.addEventListener("click", () => {
    $("#recent-error").textContent = "";
    action().catch((error) => ($("#recent-error").textContent = error.message));
  });
  return node;
}

export async function listJobs(currentId, onOpen, onDeleted) {
  const [again, turn] = [() => listJobs(currentId, onOpen, onDeleted), ++latest];
  clearTimeout(timer);
  const { jobs, next } = await json(`v1/jobs?limit=${limit}`).catch(() => ({ jobs: [] }));
  if (turn !== latest) return;
  $("#recent").hidden = !jobs.length;
  $("#older").hidden = !next || limit >= 1000;
  $("#older").onclick = () => {
    limit = Math.min(1000, limit * 4);
    again();
  };
  if (jobs.some((job) => !job.finished_at)) timer = setTimeout(again, 3000);
  // Making the same list again would take the keyboard's focus away.
  const state = JSON.stringify([currentId, jobs.map((job) => [job.id, job.status])]);
  if ($("#recent").dataset.state === state) return;
  $("#recent").dataset.state = state;
  $("#recent ul").replaceChildren(...jobs.map((job) => {
    const name = job.name ?? job.id.slice(0, 8);
    const link = element("a", { href: job.links.page }, element("span", {}, name), element("span", {}, facts(job)));
    if (job.id === currentId) link.setAttribute("aria-current", "page");
    link.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      onOpen(job.id);
    });
    const finish = button("Finish", name, () => ask(job.links.finish, { method: "POST" }));
    const remove = button("Delete", name, async () => {
      if (!confirm(`Delete “${name}” and its result?`)) return;
      await ask(job.links.self, { method: "DELETE" });
      again();
      onDeleted(job.id);
    });
    return element("li", {}, link, ...(job.finished_at ? [] : [finish]), remove);
  }));
}
