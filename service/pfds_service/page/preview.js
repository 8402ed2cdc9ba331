// What would be mapped, asked of the service whenever the form's reading of the data changes.

import { json } from "./api.js";
import { learn } from "./choices.js";
import { request } from "./controls.js";
import { hasData } from "./data.js";
import { $, element, short } from "./dom.js";
import { inputFacts, inputSummary } from "./input.js";
import { apply, faultsOf, shown } from "./notices.js";

const PAUSE_MS = 300;
const LARGE_BYTES = 8 * 2 ** 20;
const SOLVING_ONLY = ["seed", "effort", "search_rounds", "time_limit", "lambdas", "certify", "permutations", "scree", "stability", "replicates"];
const card = $("#preview");
let asking = new AbortController();
let timer;

export const affectsReading = (name) => !SOLVING_ONLY.includes(name);

function stop() {
  clearTimeout(timer);
  asking.abort();
}

export function hidePreview() {
  stop();
  card.hidden = true;
  $("#preview-read").hidden = true;
  $("#refusal").replaceChildren();
}

export function followRemedy(remedy) {
  apply(remedy);
  preview({ asked: true });
  $("#preview-title").focus();
}

function showCorner({ rows, columns, values }) {
  const cell = (value) => element("td", {}, typeof value === "number" ? short(value, Number.isInteger(value) ? 15 : 5) : value ?? "–");
  const heading = (scope, name) => element("th", { scope, title: name }, name);
  $("#corner thead").replaceChildren(element("tr", {}, element("td"), ...columns.map((name) => heading("col", name))));
  $("#corner tbody").replaceChildren(...rows.map((name, k) => element("tr", {}, heading("row", name), ...values[k].map(cell))));
}

function show(status, inspection, faults = []) {
  card.removeAttribute("aria-busy");
  $("#preview-status").textContent = status;
  $("#refusal").replaceChildren(...faults.map((fault) => element("p", { class: "error" }, ...shown(fault, followRemedy))));
  $("#preview-read").hidden = !inspection;
  if (!inspection) return;
  showCorner(inspection.preview);
  $("#preview .facts").replaceChildren(...inputFacts(inspection));
  $("#preview .warnings").replaceChildren(...inspection.notices.map((notice) => element("li", {}, ...shown(notice, followRemedy))));
}

async function inspect(body) {
  const { signal } = (asking = new AbortController());
  try {
    const inspection = await json("v1/inspections", { method: "POST", body, signal });
    signal.throwIfAborted();
    learn(inspection);
    show(inputSummary(inspection), inspection);
  } catch (problem) {
    if (signal.aborted) return;
    const refused = problem.status === 413 || problem.status === 422;
    show(refused ? "This cannot be mapped as it stands." : "There is no preview.", null, faultsOf(problem));
    $("#preview-again").hidden = refused;
  }
}

// Unless `asked`, it waits for a pause in the typing, and large data are not uploaded.
export function preview({ asked = false, fresh = false } = {}) {
  if (fresh || !hasData()) hidePreview();
  if (!hasData()) return;
  stop();
  const body = request();
  for (const name of SOLVING_ONLY) body.delete(name);
  const bytes = [...body.values()].reduce((sum, value) => sum + (value.size ?? 0), 0);
  const held = !asked && bytes > LARGE_BYTES;
  card.hidden = false;
  $("#preview-again").hidden = !held;
  if (held) return show(`The data are large (${Math.round(bytes / 1e6)} MB), so they are read again only when you ask.`);
  card.setAttribute("aria-busy", "true");
  $("#preview-status").textContent = "Reading…";
  timer = setTimeout(() => inspect(body), asked ? 0 : PAUSE_MS);
}

$("#preview-again").addEventListener("click", () => {
  preview({ asked: true });
  $("#preview-title").focus();
});

// In one column the view is below the whole form, too far from the data.
const narrow = matchMedia("(max-width: 820px)");
const place = () => (narrow.matches ? $("#data-error").after(card) : $("#view").prepend(card));
narrow.addEventListener("change", place);
place();
