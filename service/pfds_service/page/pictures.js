// The figures that the service draws, beneath the map.

import { ask, downloadLink } from "./api.js";
import { $, element } from "./dom.js";
import { errorText } from "./notices.js";

const WHERE_PRESENT = {
  sources: "The sources' weights or fit",
  scree: "Stress-1 against the number of dimensions",
  stability: "How the replicates differ from the map",
  rivals: "The rivals' Stress-1, and the objects that move in them",
};
const PLOTS = {
  trajectory: "The path of each object as λ grows",
  shepard: "Distances in the map against the dissimilarities",
  stress: "Stress and penalty against λ",
  spectrum: "Singular values at the start of the trajectory",
};
const INCHES_ON_SCREEN = 4.5;
let drawing = new AbortController();

export async function showPictures({ links, result }, query, viewing) {
  drawing.abort();
  drawing = new AbortController();
  const signal = AbortSignal.any([viewing, drawing.signal]);
  const path = (kind, form, more) => `${links.self}/plots/${kind}.${form}?${new URLSearchParams({ ...query, ...more })}`;
  const has = { sources: result.sources?.length, scree: result.scree?.length, stability: result.stability, rivals: result.rivals.length };
  for (const old of document.querySelectorAll(".figures img")) URL.revokeObjectURL(old.src);
  for (const place of document.querySelectorAll(".figures")) place.replaceChildren();
  for (const [kind, alt] of [...Object.entries(WHERE_PRESENT).filter(([kind]) => has[kind]), ...Object.entries(PLOTS)]) {
    const place = $(kind === "sources" ? "#sources .figures" : kind in WHERE_PRESENT ? "#trust .figures" : "#plots");
    try {
      const picture = await (await ask(path(kind, "svg", { width: INCHES_ON_SCREEN }), { signal })).blob();
      signal.throwIfAborted();
      const forms = ["pdf", "svg", "png"].map((form) => downloadLink(form.toUpperCase(), path(kind, form), `${kind}.${form}`));
      place.append(element("figure", {}, element("img", { src: URL.createObjectURL(picture), alt }), element("figcaption", {}, ...forms)));
    } catch (error) {
      if (signal.aborted) return;
      place.append(element("p", { class: "error" }, `${alt}: ${errorText(error)}`));
    }
  }
}
