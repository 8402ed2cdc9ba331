// The page's words for fields and their values. One that is not here is shown by its own name.

import { listed } from "./ui.js";

export const KINDS = {
  dissimilarities: "One matrix, or a list of pairs",
  features: "Measurements, a row for each object",
  sources: "A matrix for each judge or source",
  preferences: "Rankings, ratings or titres",
};

const LABELS = {
  attributes: "Attributes file", weights: "Weights file", fixed: "File of fixed points", labels: "File of labels",
  follow: "Map to follow", initial: "Map to start from", name: "Job name",
  conversion: "The numbers are", ceiling: "Subtract from", minimum_titre: "Least top titre of a serum", power: "Raise to the power",
  symmetrize: "Average the two triangles", header: "First line", decimal: "Decimal mark", attributes_sheet: "Attributes' tab",
  transpose: "Objects are in the columns", columns: "Columns to use", exclude_columns: "Columns left out",
  exclude_objects: "Objects left out", missing: "Empty cells", missing_values: "Words for an empty cell",
  negative: "Negative values", paths: "These are a graph's edges", categorical: "Numbers that are only names",
  level: "Trust", knots: "Inner knots", model: "Each source", conditionality: "Compare values", normalize: "Normalize the table",
  certify: "Try for a proof", time_limit: "Time limit (s)", lambdas: "Lambdas, as JSON",
  scree: "Scree plot, from 1 up to", holdout: "Share of pairs to hold out", permutations: "Permutations for p-values",
  terms: "Terms to test together", term_tests: "Test each term",
  groups: "The ticked groups", width: "Width (inches)",
};

const VALUES = {
  conversion: {
    "": "Dissimilarities: small means near", subtract: "Similarities: subtract from the largest",
    negative_log: "Similarities: negative logarithm", correlation: "Correlations", probit: "Proportions: probit",
    pattern: "A graph: every entry is an edge of length 1", titre: "Titres of antigens against sera",
  },
  metric: {
    braycurtis: "Bray–Curtis", cityblock: "Manhattan", dice: "Sørensen–Dice", gower: "Gower (numbers and text)", horn: "Morisita–Horn",
    jensenshannon: "Jensen–Shannon", rogerstanimoto: "Rogers–Tanimoto", russellrao: "Russell–Rao", ruzicka: "Ružička (Jaccard of amounts)",
    seuclidean: "Standardized Euclidean", sokalsneath: "Sokal–Sneath", sqeuclidean: "Squared Euclidean",
  },
  standardize: {
    zscore: "Columns to z-scores", range: "Columns from 0 to 1", community: "The usual rule for species counts", sqrt: "Square root",
    log1p: "log(1 + x)", relative: "Rows to proportions", clr: "Centred log-ratio", presence: "Presence or absence",
  },
  missing: { refuse: "Refuse them", zero: "Count as zero", drop: "Leave out their objects", pairwise: "Compare what each pair has" },
  negative: { refuse: "Refuse them", zero: "Make them 0", shift: "Raise all until the least is 0" },
  header: { true: "Names the columns", false: "Is data" },
  layout: { long: "Long: a line for each value" },
  level: { ratio: "The values", interval: "Their differences", ordinal: "Only their order (NMDS)", spline: "A smooth curve in them" },
  ties: { primary: "May come apart", secondary: "Stay tied" },
  model: { indscal: "Stretches the axes (INDSCAL)", idioscal: "Stretches any directions (IDIOSCAL)", identity: "Has the same map" },
  conditionality: { table: "Over the whole table", row: "Only within a row, as in rankings" },
  effort: { quick: "A quick look", standard: "The usual search", thorough: "Thorough: ten times as long" },
  certify: { "": "If it is quick", true: "Always", false: "Never" },
  stability: {
    "": "Do not test it", jackknife: "Jackknife: leave out each object", bootstrap: "Bootstrap: resample the columns, or sources",
    permutation: "Permutation test: against chance",
  },
  term_tests: { sequential: "After those before it", marginal: "After all the others" },
  strata: { "": "None" },
};

export const EXAMPLES_OF = {
  terms: "such as treatment*visit", missing_values: "such as -999, lost", holdout: "such as 0.1", scree: "a number of dimensions",
  ceiling: "the largest", search_rounds: "by effort", name: "the file's",
};

const spelled = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

const own = (table, name) => (Object.hasOwn(table, name) ? table[name] : undefined);

export const labelOf = (name) => own(LABELS, name) ?? spelled(name);

export function choiceWords(name, value) {
  if (name === "effort" && Number(value)) return `${value} times the usual search`;
  return own(VALUES[name] ?? {}, value) ?? (value ? spelled(value) : "Detect");
}

// An option's value is held as a form would send it: a list as JSON, or as it was typed.
export const asText = (value) => (value === null ? "" : typeof value === "string" ? value : JSON.stringify(value));

export function itemsOf(text = "") {
  try {
    if (text.startsWith("[")) return JSON.parse(text).map(String);
  } catch {
    return [text];
  }
  return text.split(",").map((item) => item.trim()).filter(Boolean);
}

// Such as “Empty cells: Count as zero”.
export function settingWords(name, text, rule) {
  if (rule?.type === "flag") return labelOf(name) + (text === "true" ? "" : ": no");
  if (rule?.type === "list") return `${labelOf(name)}: ${listed(itemsOf(text), 4)}`;
  return `${labelOf(name)}: ${rule?.choices ? choiceWords(name, text) : text.length > 60 ? `${text.slice(0, 59)}…` : text}`;
}
