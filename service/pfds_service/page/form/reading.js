// What would be mapped, asked of the service whenever the reading of the data changes.

import { json } from "../api.js";
import { faultsOf } from "../notices.js";
import { amend, now, update } from "../state.js";
import { aborting, counted, html, listed, pause, short, useEffect } from "../ui.js";
import { bodyFor } from "./actions.js";
import { learned } from "./choices.js";
import { hasData, optionsOf, UNKNOWN, withData } from "./draft.js";

const PAUSE_MS = 250;
const LARGE_BYTES = 8 * 2 ** 20;
const LAYOUTS = {
  features: "measurements", square: "a square matrix", lower: "a lower triangle", lower_diagonal: "a lower triangle with its diagonal",
  upper: "an upper triangle", upper_diagonal: "an upper triangle with its diagonal", condensed: "a condensed vector",
  sources: "several sources", preferences: "rows against columns", pairs: "a list of pairs",
};

async function learnSheets(signal) {
  const sheets = await json("v1/inspections/sheets", { method: "POST", body: await bodyFor(now().draft, () => false), signal }).catch(() => null);
  if (sheets) update({ draft: withData(now().draft, { known: { ...UNKNOWN, sheets } }) });
}

// Large data are read when they are new, and then only when the user asks.
export function useReading(rules, draft, asked, apiKey) {
  const { data } = draft;
  const reads = (name) => rules.fields[name].part === "data" || rules.fields[name].group === "model";
  const options = JSON.stringify(Object.entries(optionsOf(rules, draft)).filter(([name]) => reads(name)));
  useEffect(aborting(async (signal) => {
    const { reading } = now();
    if (!hasData(data) || apiKey === false || (data.known && !draft.edited)) return update({ reading: {} });
    const bytes = Object.values(data.files).flat().reduce((sum, { size = 0 }) => sum + size, data.text.length);
    if (bytes > LARGE_BYTES && reading.asked === asked) return update({ reading: { asked, held: true } });
    amend("reading", { busy: true, held: false });
    await pause(PAUSE_MS);
    try {
      signal.throwIfAborted();
      const inspection = await json("v1/inspections", { method: "POST", body: await bodyFor(now().draft, reads), signal });
      update({ reading: { asked, inspection }, draft: withData(now().draft, { known: learned(now().draft.data, inspection) }) });
    } catch (problem) {
      signal.throwIfAborted();
      update({ reading: { asked, faults: faultsOf(problem), held: problem.status >= 500 } });
      if (problem.status === 422 && data.files.table && !now().draft.data.known && bytes <= LARGE_BYTES) await learnSheets(signal);
    }
  }), [data.files, data.text, data.kind, options, asked, apiKey]);
}

export function summaryOf({ input, layout }) {
  const columns = layout === "features" ? ` and ${counted(input.columns.length, "column")}` : "";
  return `${counted(input.objects, "object")}${columns}, read as ${LAYOUTS[layout] ?? layout}`;
}

// What was read, and what was done to it: the `input` of an inspection or of a result.
export function Facts({ input }) {
  const names = (items) => (items.length ? [listed(items, 12)] : []);
  const facts = Object.entries({
    "Columns used": names(input.columns),
    "Columns left out": names(input.columns_left_out),
    "Objects left out": names(input.objects_left_out),
    Steps: input.steps,
  }).filter(([, lines]) => lines.length);
  return html`<dl class="facts">${facts.map(([term, lines]) => html`<dt>${term}</dt>${lines.map((line) => html`<dd>${line}</dd>`)}`)}</dl>`;
}

export function Preview({ reading: { inspection, busy } }) {
  const { rows, columns, values } = inspection.preview;
  const cell = (value) => html`<td>${typeof value === "number" ? short(value, Number.isInteger(value) ? 15 : 5) : value ?? "–"}</td>`;
  const heading = (scope, name) => html`<th scope=${scope} title=${name}>${name}</th>`;
  return html`
    <section id="preview" class="card" aria-labelledby="preview-title" aria-busy=${busy}>
      <h2 id="preview-title">What would be mapped</h2>
      <div id="corner" tabindex="0" role="group" aria-label="The top left corner of the table">
        <table>
          <thead><tr><td />${columns.map((name) => heading("col", name))}</tr></thead>
          <tbody>${rows.map((name, k) => html`<tr>${heading("row", name)}${values[k].map(cell)}</tr>`)}</tbody>
        </table>
      </div>
      <${Facts} input=${inspection.input} />
    </section>`;
}
