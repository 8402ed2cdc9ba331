// A refused job's faults, each beside its control or else beside the data.

import { control, face, form, reveal } from "./controls.js";
import { $, element } from "./dom.js";
import { faultsOf, shown } from "./notices.js";
import { followRemedy } from "./preview.js";

function onRemedy(remedy) {
  showErrors(null);
  followRemedy(remedy);
}

export function showErrors(problem) {
  for (const old of form.querySelectorAll(".fields .error")) old.remove();
  for (const field of form.elements) field.removeAttribute("aria-invalid");
  $("#data-error").textContent = "";
  if (!problem) return;
  for (const fault of faultsOf(problem)) {
    const name = fault.field ?? "";
    let message = $("#data-error");
    if (control(name) && !face(name).closest("[hidden]")) {
      message = element("p", { class: "error", role: "alert" });
      face(name).after(message);
      reveal(name);
      control(name).setAttribute("aria-invalid", "true");
      control(name).focus();
    }
    message.append(message.hasChildNodes() ? " " : "", ...shown(fault, onRemedy));
    message.scrollIntoView({ block: "nearest" });
  }
}
