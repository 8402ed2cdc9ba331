// The examples. Their options belong to their data, and go with them.

import { ask, json } from "../api.js";
import { faultsOf } from "../notices.js";
import { update } from "../state.js";
import { asText } from "../words.js";
import { replaceData } from "./actions.js";
import { onDisk } from "./draft.js";

// One without `files` is a request, in JSON.
export const EXAMPLES = {
  parties: { title: "Dutch political parties" },
  parties_schedule: { title: "The same, with the paper's schedule" },
  cities: { title: "Distances between European cities" },
  tree: { title: "A tree, laid out as a graph" },
  simplex: { title: "Ten equally distant objects" },
  meadows: { title: "Plants in meadows, with groups", kind: "features", options: { metric: "braycurtis" }, files: { table: ["meadows.csv"], attributes: ["meadows_sites.csv"] } },
  tasters: { title: "Three tasters' matrices", kind: "sources", files: { table: ["tasters/even.csv", "tasters/sour.csv", "tasters/sweet.csv"] } },
  rankings: { title: "Rankings", kind: "preferences", options: { conditionality: "row" }, files: { table: ["rankings.csv"] } },
  titres: { title: "Titres, some only bounds", kind: "preferences", options: { conversion: "titre" }, files: { table: ["titres.csv"] } },
};

async function ofRequest(name) {
  const { dissimilarities, labels, initial, ...options } = await json(`page/examples/${name}.json`);
  const names = labels ?? dissimilarities.map((_, k) => k + 1);
  const rows = [["", ...names], ...dissimilarities.map((row, k) => [names[k], ...row])];
  const files = initial ? { initial: [onDisk(new File([JSON.stringify(initial)], "north up.json"))] } : {};
  return { text: rows.join("\n"), files, options: Object.fromEntries(Object.entries(options).map(([option, value]) => [option, asText(value)])) };
}

async function ofFiles({ kind, options = {}, files }) {
  const fetched = async (path) => onDisk(new File([await (await ask(`page/examples/${path}`)).blob()], path.split("/").pop()));
  const each = await Promise.all(Object.entries(files).map(async ([field, paths]) => [field, await Promise.all(paths.map(fetched))]));
  return { kind, options, files: Object.fromEntries(each) };
}

// Whether it could be fetched.
export async function chooseExample(name) {
  try {
    replaceData(name ? { ...await (EXAMPLES[name].files ? ofFiles(EXAMPLES[name]) : ofRequest(name)), example: name } : {});
    return true;
  } catch (problem) {
    update({ sending: { faults: faultsOf(problem) } });
    return false;
  }
}
