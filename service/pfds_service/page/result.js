// A finished job, in words, tables, plots and downloads.

import { downloadLink } from "./api.js";
import { curlCommand } from "./curl.js";
import { $, counted, element, short } from "./dom.js";
import { explore } from "./explore.js";
import { showFindings } from "./findings.js";
import { inputFacts, inputSummary } from "./input.js";
import { shown } from "./notices.js";
import { showPictures } from "./pictures.js";
import { chosenAxes } from "./tools.js";

function verdict({ optimality, search }) {
  if (optimality.method === "exact_order") return ["Proven best.", " No other order of the objects fits better."];
  if (optimality.proven) return ["Proven best.", " No map, in any number of dimensions, fits better."];
  if (!search.rounds) {
    return ["Not proven best.", " No search rounds were run; set some under More options to look for a better map."];
  }
  const rounds = counted(search.rounds, "search round");
  const times = search.times_best_found.toLocaleString("en");
  const starts = search.starts ? `${times} of ${counted(search.starts, "independent start")}` : counted(search.times_best_found, "independent start");
  if (search.times_best_found === 1) {
    return ["Not proven best.", ` This map was reached from ${starts}, in ${rounds}, so more effort may find a better one.`];
  }
  return [`Reached from ${starts}`, `, and not beaten in ${rounds}. That is evidence, not proof, that this is the best map.`];
}

function showDownloads({ self }) {
  $("#downloads").replaceChildren(...[
    downloadLink("Coordinates (CSV)", `${self}/configuration?format=csv`, "map.csv"),
    downloadLink("Stress table (CSV)", `${self}/trajectory?format=csv`, "trajectory.csv"),
    downloadLink("Whole job (JSON)", self, "job.json"),
  ].map((item) => element("li", {}, item)));
}

function offerAttributes({ attributes }, onAttributes) {
  const input = $("#add-attributes input");
  $("#add-attributes").hidden = !onAttributes;
  $("#add-attributes span").textContent = attributes.length ? "Use another file of groups and variables" : "Add a file of groups and variables";
  input.onchange = () => {
    const [file] = input.files;
    input.value = "";
    if (file) onAttributes(file);
  };
}

// `onRemedy` and `onAttributes` run the job again; they are absent if the page lacks its data.
export async function showResult(job, signal, { onRemedy, onAttributes }) {
  const { result, links } = job;
  const command = await curlCommand(job);
  signal.throwIfAborted();
  const size = `${counted(result.labels.length, "object")} in ${counted(job.options.dimensions, "dimension")}`;
  const estimate = result.stress_standard_error === null ? "" : ` ± ${short(result.stress_standard_error, 1)}, estimated`;
  const fit = `Stress-1 ${short(result.stress_1)} (normalized stress ${short(result.stress)}${estimate})`;
  const [headline, rest] = verdict(result);
  const kind = result.row_count ? "Unfolding of " : job.options.level === "ordinal" ? "NMDS of " : "";
  $("#status").textContent = `${kind}${size}, ${fit}`;
  $("#verdict").replaceChildren(element("strong", {}, headline), rest);
  $("#warnings").replaceChildren(...result.notices.map((notice) => element("li", {}, ...shown(notice, onRemedy))));
  $("#input").hidden = !result.input;
  if (result.input) {
    $("#input p").textContent = inputSummary(result);
    $("#input .facts").replaceChildren(...inputFacts(result));
  }
  $("#curl").textContent = command;
  $("#running").hidden = true;
  $("#result").hidden = $("#more").hidden = false;
  showFindings(result);
  showDownloads(links);
  offerAttributes(result, onAttributes);
  $("#axes").onchange = () => showPictures(job, chosenAxes(), signal);
  await Promise.all([explore(job, signal), showPictures(job, {}, signal)]);
}
