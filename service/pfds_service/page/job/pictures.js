// The figures that the service draws, beneath the map.

import { ask } from "../api.js";
import { Download } from "../download.js";
import { errorText } from "../notices.js";
import { aborting, html, useEffect, useState } from "../ui.js";

// What each shows, and whether a result has it.
const PLOTS = {
  movement: ["Where each object was in the earlier map", (result, follows) => follows],
  sources: ["The sources' weights or fit", (result) => result.sources.length],
  scree: ["Stress-1 against the number of dimensions", (result) => result.scree.length],
  stability: ["How the replicates differ from the map", (result) => result.stability],
  rivals: ["The rivals' Stress-1, and the objects that move in them", (result) => result.rivals.length],
  trajectory: ["The path of each object as λ grows"],
  shepard: ["Distances in the map against the dissimilarities"],
  stress: ["Stress and penalty against λ"],
  spectrum: ["Singular values at the start of the trajectory"],
};
const INCHES_ON_SCREEN = 4.5;

// By kind, as they arrive: { path(form), src } or { error }. They are asked for one at a time.
export function usePictures({ links, result }, follows, axes) {
  const [pictures, setPictures] = useState({});
  useEffect(aborting(async (signal) => {
    setPictures({});
    for (const [kind, [, has = () => true]] of Object.entries(PLOTS)) {
      if (!has(result, follows)) continue;
      const path = (form, more) => `${links.self}/plots/${kind}.${form}?${new URLSearchParams({ ...(axes && { axes }), ...more })}`;
      const picture = await ask(path("svg", { width: INCHES_ON_SCREEN }), { signal }).then((answer) => answer.blob())
        .then((blob) => ({ path, src: URL.createObjectURL(blob) }), (error) => ({ error: errorText(error) }));
      signal.throwIfAborted();
      signal.addEventListener("abort", () => URL.revokeObjectURL(picture.src));
      setPictures((old) => ({ ...old, [kind]: picture }));
    }
  }), [links.self, axes]);
  return pictures;
}

export const Pictures = ({ pictures, kinds }) => kinds.filter((kind) => pictures[kind]).map((kind) => {
  const [{ path, src, error }, [alt]] = [pictures[kind], PLOTS[kind]];
  return error ? html`<p class="error">${alt}: ${error}</p>` : html`
    <figure key=${kind}>
      <img src=${src} alt=${alt} />
      <figcaption>${["pdf", "svg", "png"].map((form) => html`<${Download} path=${path(form)} name=${`${kind}.${form}`}>${form.toUpperCase()}<//>`)}</figcaption>
    </figure>`;
});
