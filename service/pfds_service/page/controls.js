// The form's controls by their fields' names: their values, their labels and which of them apply.

import { currentData, hasData, mainFile } from "./data.js";
import { $, element } from "./dom.js";

export const form = $("#job-form");
const HAS_SHEETS = /\.(xls[xmb]?|ods|mat)$/i;

export const control = (name) => form.querySelector(`[name="${CSS.escape(name)}"]:not(#others *)`);

export const isFeatures = () => control("conversion").value === "features";

export const mainField = () => (isFeatures() ? "features" : $("#kind").value);

export function setMainField(field) {
  if (field === "features" || isFeatures()) control("conversion").value = field === "features" ? field : "";
  $("#kind").value = field === "features" ? "dissimilarities" : field;
  announce("conversion");
}

// As the field would be sent; "" for a choice left at its first.
export function valueOf(name) {
  const field = control(name);
  if (field.type === "checkbox") return field.checked ? field.value : "";
  return field.selectedIndex === 0 || !field.value.trim() ? "" : field.value;
}

export const listOf = (name) => JSON.parse(valueOf(name) || "[]").map(String);

export const setList = (name, items) => (control(name).value = items.length ? JSON.stringify(items) : "");

// What the user sees of a field. A list is held in a hidden input, and edited through a group of controls.
export function face(name) {
  const field = control(name);
  if (!field?.hidden) return field?.closest("label");
  return $(name === "columns" && !isFeatures() ? "#pair-columns" : `#${field.dataset.face}`);
}

export function labelOf(name) {
  const part = face(name);
  const texts = [...(part.querySelector("summary, legend") ?? part).childNodes];
  return texts.find((node) => node.nodeType === Node.TEXT_NODE && node.data.trim()).data.trim();
}

export function reveal(name) {
  for (let node = face(name); node; node = node.parentElement) if (node.matches("details")) node.open = true;
}

export function focusOn(name) {
  reveal(name);
  face(name).querySelector("input, select").focus();
}

// Whether a control could take the value.
export function setControl(name, text) {
  const field = control(name);
  if (!field || (field.type === "checkbox" && text && field.value !== text)) return false;
  if (field.options && text && ![...field.options].some((option) => option.value === text)) return false;
  if (field.type === "checkbox") field.checked = Boolean(text);
  else if (field.options && !text) field.selectedIndex = 0;
  else field.value = text;
  if (text) reveal(name);
  return true;
}

// Options that no control can show get a tick box each.
export function showOthers(options) {
  $("#others").hidden = !options.length;
  $("#others-hint").textContent = "The job also has these options.";
  $("#others .fields").replaceChildren(...options.map(([name, value]) => element("label", { class: "wide check" },
    element("input", { type: "checkbox", name, value, checked: "" }), ` ${name} = ${value}`)));
}

// A control that does not apply is hidden, and is not sent. `layout` is how the data were last read.
export function showApplicable(layout) {
  const features = isFeatures();
  const given = (...names) => names.some(valueOf);
  const applies = {
    features,
    matrix: !features,
    data: hasData() || features || given("exclude_objects", "header", "negative", "paths", "columns", "layout", "missing_values"),
    objects: hasData() || given("exclude_objects"),
    sheet: HAS_SHEETS.test(currentData().file?.name ?? "") || given("sheet"),
    subtract: valueOf("conversion") === "subtract",
    clr: features && listOf("standardize").includes("clr"),
    replicates: ["bootstrap", "permutation"].includes(valueOf("stability")),
    spline: valueOf("level") === "spline",
    sources: mainField() === "sources",
    preferences: mainField() === "preferences",
    fixable: !["sources", "preferences"].includes(mainField()),
    negative: !features || given("negative"),
    pairs: !features && ((layout ?? "pairs") === "pairs" || given("columns")),
  };
  for (const part of form.querySelectorAll("[data-when]")) part.hidden = !applies[part.dataset.when];
}

export function request() {
  if (!hasData()) throw new Error("Choose a file, paste a table or pick an example.");
  const body = new FormData();
  const others = mainField() === "sources" ? currentData().sources : [];
  for (const file of [mainFile(), ...others]) body.append(mainField(), file);
  for (const field of form.querySelectorAll("[name]")) {
    if (field.closest("[data-when][hidden]") || (field.name === "conversion" && isFeatures())) continue;
    const other = field.closest("#others");
    const value = field.type === "file" ? field.files[0] : other ? field.checked && field.value : valueOf(field.name);
    if (value) body.set(field.name, value);
  }
  // By row the default level is another than the control's first.
  if (body.get("conditionality") === "row") body.set("level", control("level").value);
  for (const [name, value] of Object.entries(currentData().extras)) body.set(name, value);
  return body;
}

// For a change made by the page, so that it is handled as the user's own would be.
export const announce = (name) => control(name).dispatchEvent(new Event("input", { bubbles: true }));

control("conditionality").addEventListener("input", () => {
  if (valueOf("conditionality") === "row" && !valueOf("level")) control("level").value = "ordinal";
});
