// Choices that belong to one table, or to one way of reading it, are cleared aloud when that changes.

import { forget } from "./choices.js";
import { announce, control, focusOn, isFeatures, labelOf, listOf, setControl, valueOf } from "./controls.js";
import { $, element, listed } from "./dom.js";

const NAMES = ["columns", "exclude_columns", "exclude_objects"];
const OUTDATED_BY = {
  data: ["sheet", "attributes_sheet", "layout", "missing_values", "transpose", "header", "label_column", "categorical", ...NAMES],
  attributes: ["categorical"],
  sheet: ["label_column", ...NAMES],
  conversion: ["label_column", ...NAMES],
  transpose: NAMES,
  layout: NAMES,
  label_column: ["exclude_objects"],
};
let wasFeatures = false;

function described(name) {
  if (name === "transpose") return `“${labelOf(name)}”`;
  if (name === "categorical") return `taking ${listed(listOf(name), 5)} as names`;
  if (!NAMES.includes(name)) return `“${labelOf(name)}” (${control(name).selectedOptions?.[0].text ?? valueOf(name)})`;
  return `${name === "columns" ? "using" : "leaving out"} ${listed(listOf(name), 5)}`;
}

// The choices now in the form are meant for its data.
export function settle() {
  wasFeatures = isFeatures();
  $("#cleared").replaceChildren();
}

// `cause` is "data", or the field that changed.
export function clearOutdated(cause) {
  if (!OUTDATED_BY[cause] || (cause === "conversion" && wasFeatures === isFeatures())) return;
  if (cause !== "data" && cause !== "label_column") settle();
  if (cause !== "label_column" && cause !== "attributes") forget();
  const old = OUTDATED_BY[cause].filter(valueOf).map((name) => [name, valueOf(name)]);
  if (!old.length) return;
  const what = old.map(([name]) => described(name)).join("; ");
  for (const [name] of old) setControl(name, "");
  const again = element("button", { type: "button", class: "remedy" }, "Use them here too");
  again.addEventListener("click", () => {
    for (const [name, text] of old) setControl(name, text);
    settle();
    announce("exclude_objects");
    focusOn("conversion");
  });
  const whose = cause === "data" || cause === "attributes" ? "other data" : "another reading of the table";
  $("#cleared").replaceChildren(`Cleared, as chosen for ${whose}: ${what}. `, cause === "conversion" ? "" : again);
}
