// A finished job: the verdict, the map, and the ways to run it again.

import { Download, saveBlob } from "../download.js";
import { runAgain } from "../form/actions.js";
import { isLost, onDisk, withData, withFiles, withRemedy } from "../form/draft.js";
import { Facts, summaryOf } from "../form/reading.js";
import { Explorer } from "../map/explorer.js";
import { axesQuery, settled } from "../map/view.js";
import { Notices } from "../notices.js";
import { counted, FileButton, html, short, useMemo, whole } from "../ui.js";
import { curlCommand } from "./curl.js";
import { Findings, Particulars } from "./findings.js";
import { usePictures } from "./pictures.js";

const HARDER = 10;

export function headline({ result, options }) {
  const size = `${counted(result.labels.length, "object")} in ${counted(options.dimensions, "dimension")}`;
  const estimate = result.stress_standard_error === null ? "" : ` ± ${short(result.stress_standard_error, 1)}, estimated`;
  const kind = options.conversion === "titre" ? "Antigenic map of " : result.row_count ? "Unfolding of " : options.level === "ordinal" ? "NMDS of " : "";
  return `${kind}${size}, Stress-1 ${short(result.stress_1)} (normalized stress ${short(result.stress)}${estimate})`;
}

function verdict({ optimality, search, movement, stress_1: stress }) {
  if (optimality.method === "exact_order") return ["Proven best.", " No other order of the objects fits better."];
  if (optimality.proven) return ["Proven best.", " No map, in any number of dimensions, fits better."];
  if (movement && stress > movement.best_stress_1 * 1.0001) {
    return ["Kept close to the earlier map.", ` A free search reached Stress-1 ${short(movement.best_stress_1)}.`];
  }
  if (!search.rounds) return ["Not proven best.", " There was no search for a better map."];
  const rounds = counted(search.rounds, "search round");
  const starts = search.starts ? `${whole(search.times_best_found)} of ${counted(search.starts, "independent start")}` : counted(search.times_best_found, "independent start");
  if (search.times_best_found <= 1) return ["Not proven best.", ` This map was reached from ${starts}, in ${rounds}, so more effort may find a better one.`];
  return [`Reached from ${starts}`, `, and not beaten in ${rounds}. That is evidence, not proof, that this is the best map.`];
}

// After no search at all, it is the usual one. The effort goes with these data, and not on to the next.
function harder(rules, { options: { effort, time_limit: limit }, given_options: given, result }, draft) {
  const multiple = HARDER * (rules.efforts[effort] ?? effort);
  const named = Object.keys(rules.efforts).find((name) => rules.efforts[name] === multiple);
  const more = given?.search_rounds ? { search_rounds: HARDER * given.search_rounds } : { effort: named ?? multiple, search_rounds: null, lambdas: null };
  const set = result.search.rounds ? more : { search_rounds: null, lambdas: null };
  const changes = { ...set, time_limit: limit && HARDER * limit };
  const own = Object.keys(changes).filter((name) => changes[name]).map((name) => [name, String(changes[name])]);
  return withRemedy(rules, withData(draft, { options: { ...draft.data.options, ...Object.fromEntries(own) } }), { set: changes });
}

// Without its data, a job cannot be run again from here.
export function Result({ rules, job, view, drafts }) {
  const { result } = job;
  const again = drafts.every(({ data }) => isLost(data)) ? null : (change) => runAgain(drafts, change);
  const onRemedy = again && ((remedy) => again((old) => withRemedy(rules, old, remedy)));
  const [claim, rest] = verdict(result);
  return html`
    <div id="result">
      <p id="verdict"><strong>${claim}</strong>${rest}${" "}
        ${onRemedy && !result.optimality.proven && html`
          <button type="button" class="remedy" title="Runs the job again, with ten times the search" onClick=${() => again((old) => harder(rules, job, old))}>Search harder</button>`}
      </p>
      <${Notices} id="warnings" kind="warnings" notices=${result.notices} onRemedy=${onRemedy} />
      <${Explorer} job=${job} view=${view} />
      <p id="interpretation">${result.interpretation}</p>
      <${Particulars} result=${result} follows=${Boolean(drafts[0].data.files.follow)} />
      ${again && html`
        <p id="add-attributes"><${FileButton} onFiles=${(blobs) => again((old) => withFiles(old, "attributes", blobs.map(onDisk)))}
          label=${result.attributes.length ? "Use another file of groups and variables" : "Add a file of groups and variables"} /></p>`}
    </div>`;
}

function saveStresses({ result, options }) {
  const rows = [
    ["map", "dimensions", "stress_1", "normalized_stress"],
    ["result", options.dimensions, result.stress_1, result.stress],
    ...result.rivals.map((rival, k) => [`rival ${k + 1}`, options.dimensions, rival.stress_1, rival.stress]),
    ...result.scree.map((row) => ["scree", row.dimensions, row.stress_1, row.stress]),
  ];
  saveBlob(new Blob([rows.join("\r\n"), "\r\n"], { type: "text/csv" }), "stress.csv");
}

function Downloads({ job, rival }) {
  const { result, links: { self } } = job;
  const files = [
    rival ? [`Coordinates of rival ${rival}`, `objects?rival=${rival}&`, `rival-${rival}`] : ["Coordinates", "configuration?", "map"],
    ["The result's objects, with their stress and attributes", "objects?", "objects"],
    result.stress_standard_error === null && result.input && ["The result's pairs", "pairs?", "pairs"],
    result.attributes.length && ["Tests", "tests?", "tests"],
    ["Trajectory, by λ", "trajectory?", "trajectory"],
  ].filter(Boolean);
  const stresses = (event) => {
    event.preventDefault();
    saveStresses(job);
  };
  return html`
    <ul id="downloads">
      ${files.map(([words, path, name]) => html`<li key=${name}><${Download} path=${`${self}/${path}format=csv`} name=${`${name}.csv`}>${words} (CSV)<//></li>`)}
      <li><a href="#stress" onClick=${stresses}>Stress table (CSV)</a></li>
      <li><${Download} path=${self} name="job.json">Whole job (JSON)<//></li>
    </ul>`;
}

export function More({ rules, job, view, draft, hasKey }) {
  const { result } = job;
  const asked = settled(view, result);
  const pictures = usePictures(job, Boolean(draft.data.files.follow), axesQuery(asked, result).axes?.join());
  const findings = useMemo(() => html`<${Findings} result=${result} pictures=${pictures} />`, [result, pictures]);
  return html`
    <div id="more">
      ${findings}
      ${result.input && html`<section id="input" class="card"><h2>What was mapped</h2><p>${summaryOf(result)}${result.weights_layout && ", with weights"}${result.fixed.length > 0 && `, with ${counted(result.fixed.length, "fixed point")}`}</p><${Facts} input=${result.input} /></section>`}
      <section class="card">
        <h2>Downloads</h2>
        <${Downloads} job=${job} rival=${asked.rival} />
        <h2>The same from a terminal</h2>
        <pre id="curl" tabindex="0">${curlCommand(rules, job, draft.data, hasKey)}</pre>
      </section>
    </div>`;
}
