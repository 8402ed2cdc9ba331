// The data in the form: a file, a pasted table or an example, and perhaps further files.

import { $ } from "./dom.js";

const weightsInput = $("[name=weights]");
const attributesInput = $("[name=attributes]");
const fixedInput = $("[name=fixed]");
let exampleExtras = {};

export const currentData = () => ({
  file: $("#file").files[0],
  weights: weightsInput.files[0],
  attributes: attributesInput.files[0],
  fixed: fixedInput.files[0],
  sources: [...$("#more-sources").files],
  table: $("#table").value,
  example: $("#example").value,
  extras: exampleExtras,
});

export function putData({ file, weights, attributes, fixed, sources = [], table = "", example = "", extras = {} }) {
  const inputs = [[$("#file"), file], [weightsInput, weights], [attributesInput, attributes], [fixedInput, fixed], [$("#more-sources"), ...sources]];
  for (const [input, ...chosen] of inputs) {
    const transfer = new DataTransfer();
    for (const each of chosen.filter(Boolean)) transfer.items.add(each);
    input.files = transfer.files;
  }
  $("#table").value = table;
  $("#example").value = example;
  exampleExtras = extras;
}

export function leaveExample() {
  if ($("#example").value) $("[name=lambdas]").value = $("[name=weight_power]").value = "";
  $("#example").value = "";
  exampleExtras = {};
}

export const hasData = () => Boolean($("#file").files[0] || $("#table").value.trim());

export const mainFile = () => $("#file").files[0] ?? new File([$("#table").value], "table.csv");
