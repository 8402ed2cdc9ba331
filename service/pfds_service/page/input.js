// What was read, and what was done to it: the `input` of an inspection or of a result.

import { counted, element, listed } from "./dom.js";

const LAYOUTS = {
  features: "measurements",
  square: "a square matrix",
  lower: "a lower triangle",
  lower_diagonal: "a lower triangle with its diagonal",
  upper: "an upper triangle",
  upper_diagonal: "an upper triangle with its diagonal",
  condensed: "a condensed vector",
  sources: "several sources",
  preferences: "preferences",
  pairs: "a list of pairs",
};

export function inputSummary({ input, layout }) {
  const columns = layout === "features" ? ` and ${counted(input.columns.length, "column")}` : "";
  return `${counted(input.objects, "object")}${columns}, read as ${LAYOUTS[layout] ?? layout}`;
}

export function inputFacts({ input }) {
  const names = (items) => (items.length ? [listed(items, 12)] : []);
  return Object.entries({
    "Columns used": names(input.columns),
    "Columns left out": names(input.columns_left_out),
    "Objects left out": names(input.objects_left_out),
    Steps: input.steps,
  }).filter(([, lines]) => lines.length)
    .flatMap(([term, lines]) => [element("dt", {}, term), ...lines.map((line) => element("dd", {}, line))]);
}
