// The recent jobs, with a batch as one row. The list keeps what it has when the service cannot be asked.

import { ask, json } from "../api.js";
import { givenOptions } from "../form/stored.js";
import { now } from "../state.js";
import { aborting, counted, html, pause, short, useEffect, useState, whole } from "../ui.js";
import { settingWords } from "../words.js";
import { show } from "./address.js";

const [PAGE, MOST, POLL_MS] = [8, 1000, 3000];

// Each job of the list, or its batch unless the list is of that batch.
async function fetched(batch, limit, signal) {
  const { jobs, next } = await json(`v1/jobs?limit=${limit}&${batch ? `batch=${batch}` : "one_per_batch=true"}`, { signal });
  const rows = await Promise.all(jobs.map((job) => (job.batch && !batch ? json(`v1/batches/${job.batch}`, { signal }) : job)));
  return { rows, more: Boolean(next) && limit < MOST };
}

const timeOf = ({ created_at: time }) =>
  new Date(time).toLocaleString([], { month: "short", day: "numeric", hour: "2-digit", minute: "2-digit", second: "2-digit" });

function JobRow({ rules, job, id, buttons }) {
  const state = job.stress_1 === null ? (job.finishing ? "finishing" : job.status) : `Stress-1 ${short(job.stress_1, 3)}`;
  const settings = Object.entries(givenOptions(rules, job)).map(([name, text]) => settingWords(name, text, rules.fields[name])).join("; ");
  function opened(event) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    show(job.id);
  }
  return html`
    <li>
      <a href=${job.links.page} aria-current=${job.id === id ? "page" : undefined} onClick=${opened}>
        <span>${job.name ?? job.id.slice(0, 8)}</span>
        <small>${[job.objects && counted(job.objects, "object"), state, timeOf(job)].filter(Boolean).join(" · ")}</small>
        ${settings && html`<small class="settings" title=${settings}>${settings}</small>`}
      </a>
      ${buttons}
    </li>`;
}

function BatchRow({ rules, batch, id, buttons }) {
  const [open, setOpen] = useState(false);
  const counts = Object.entries(batch.counts).filter(([, count]) => count).map(([status, count]) => `${whole(count)} ${status}`).join(", ");
  return html`
    <li class="batch">
      <details onToggle=${({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>${batch.name ?? "A batch"} <small>${counted(batch.jobs.length, "job")}: ${counts} · ${timeOf(batch)}</small></summary>
        ${open && html`<${Rows} ...${{ rules, id }} batch=${batch.id} status=${counts} />`}
      </details>
      ${buttons}
    </li>`;
}

function Rows({ rules, id, status, batch }) {
  const [{ rows = [], more, stale }, setList] = useState({});
  const [{ limit, error }, setAsked] = useState({ limit: PAGE });
  const [acts, setActs] = useState(0);
  useEffect(aborting(async (signal) => {
    for (let active = true; active; await pause(POLL_MS)) {
      const list = await fetched(batch, limit, signal).catch(() => ({ stale: true }));
      signal.throwIfAborted();
      setList((old) => ({ ...old, stale: false, ...list }));
      active = list.stale || list.rows.some((row) => !row.finished_at);
    }
  }), [id, status, limit, acts]);
  function buttonsOf(row) {
    const name = row.name ?? (row.jobs ? "A batch" : row.id.slice(0, 8));
    const button = (text, act) => html`<button type="button" class="small" aria-label=${`${text} ${name}`}
      onClick=${() => act().then(() => setAsked({ limit }), ({ message }) => setAsked({ limit, error: message })).finally(() => setActs(acts + 1))}>${text}</button>`;
    async function remove() {
      if (!confirm(`Delete “${name}” and ${row.jobs ? `all its ${counted(row.jobs.length, "job")}` : "its result"}?`)) return;
      await ask(row.links.self, { method: "DELETE" });
      if ([row.id, ...row.jobs ?? []].includes(now().shown.id)) show(null);
    }
    const stop = () => ask(row.links.finish ?? row.links.cancel, { method: "POST" });
    return [!row.finished_at && button(row.jobs ? "Cancel" : "Finish", stop), button("Delete", remove)];
  }
  return html`
    <ul>${rows.map((row) => html`<${row.jobs ? BatchRow : JobRow} key=${row.id} ...${{ rules, id }} job=${row} batch=${row} buttons=${buttonsOf(row)} />`)}</ul>
    ${more && html`<button type="button" onClick=${() => setAsked({ limit: Math.min(MOST, 4 * limit) })}>Show older jobs</button>`}
    <p class="error" role="alert">${error ?? (stale ? "The list may be out of date; trying again." : "")}</p>`;
}

// `id` and `status` are of the job that is shown.
export const Recent = (props) => html`
  <nav id="recent" class="card" aria-labelledby="recent-title"><h2 id="recent-title">Recent jobs</h2><${Rows} ...${props} /></nav>`;
