// The attributes file in the form, and which of its columns hold numbers that are only names.

import { json } from "./api.js";
import { announce, control, listOf, setList } from "./controls.js";
import { $ } from "./dom.js";
import { picker } from "./picker.js";

const [input, details] = [control("attributes"), $("#categorical")];
let known = { file: null, names: [], read: false };

const showPicker = picker(details, "attributes", (changed, on) => {
  const others = listOf("categorical").filter((name) => !changed.includes(name));
  setList("categorical", on ? [...others, ...changed] : others);
  announce("categorical");
});

// An inspection does not name the attributes, so the file is inspected as if it were the data.
async function readColumns(asked) {
  asked.read = true;
  const body = new FormData();
  for (const field of Object.entries({ features: asked.file, metric: "gower", missing: "pairwise" })) body.set(...field);
  const inspection = await json("v1/inspections", { method: "POST", body }).catch(() => null);
  if (inspection && !asked.names.length) asked.names = [...inspection.input.columns, ...inspection.input.columns_left_out];
  showAttributes();
}

export function showAttributes() {
  const [file] = input.files;
  if (file !== known.file) known = { file, names: [], read: false };
  if (file && details.open && !known.read && !known.names.length) readColumns(known);
  const chosen = listOf("categorical");
  $("#no-attributes").hidden = !file;
  showPicker({ names: [...new Set([...known.names, ...chosen])], whole: known.names.length > 0, isTicked: (name) => chosen.includes(name) });
}

export function learnAttributes({ attributes }) {
  known = { file: input.files[0], names: attributes.map(({ name }) => name), read: false };
  showAttributes();
}

details.addEventListener("toggle", showAttributes);
$("#no-attributes").addEventListener("click", () => {
  input.value = "";
  announce("attributes");
  input.focus();
});
