// Joins a finished job, the controls round its map, and the map.

import { isOutage, json } from "../api.js";
import { noteView } from "../job/address.js";
import { aborting, counted, html, pause, short, useEffect, useMemo, useState } from "../ui.js";
import { colouring, variablesOf } from "./colouring.js";
import { Figure } from "./figure.js";
import { Find, useFound } from "./find.js";
import { Legend } from "./legend.js";
import { MOST_GROUPS } from "./looks.js";
import { passedAt, Player, stopsOf } from "./player.js";
import { Plot } from "./plot.js";
import { sceneOf } from "./scene.js";
import { Tools } from "./tools.js";
import { look, settled, turn } from "./view.js";

const MOST_FACTS = 6;
// Browsers limit how often the address may change.
const ADDRESS_MS = 100;

// What a job's document leaves out: { variables, rivals }, and later { stops, sample }; or { error }.
function useParts(job) {
  const [parts, setParts] = useState({});
  useEffect(aborting(async (signal) => {
    const { links, result } = job;
    for (;;) {
      try {
        const [{ attributes }, { rivals }] = await Promise.all([
          result.attributes.length ? json(links.attributes, { signal }) : {},
          result.rivals.length ? json(links.rivals, { signal }) : { rivals: [] },
        ]);
        const first = { variables: variablesOf(job, attributes), rivals };
        setParts(first);
        const [frames, { rows }] = await Promise.all([json(links.configurations, { signal }), json(links.trajectory, { signal })]);
        return setParts({ ...first, stops: stopsOf(frames, rows), sample: frames.objects?.length });
      } catch (error) {
        signal.throwIfAborted();
        setParts((old) => ({ ...old, error: error.message }));
        if (!isOutage(error)) return;
        await pause(2000);
      }
    }
  }), [job.id]);
  return parts;
}

function variableFor({ color }, variables) {
  if (color === "" && !variables[0]?.isRole) return undefined;
  return variables.find(({ name }) => name === color) ?? variables.find(({ groups }) => groups?.length <= MOST_GROUPS);
}

function movedWords(rival, { moved }) {
  const some = rival.moved.length > moved.length ? ` (${moved.length} of them here)` : "";
  return `${counted(rival.moved.length, "object")} moved. Rings mark them${some}, and lines lead back to their places in the result.`;
}

function Loaded({ job, view, parts: { variables: all, rivals, stops, sample } }) {
  const { result } = job;
  const [step, setStep] = useState(null);
  const chosen = settled(view, result);
  const variables = all.filter(({ ofResult }) => !(ofResult && chosen.rival));
  const variable = variableFor(chosen, variables);
  const asked = { ...chosen, variable, ellipses: variable?.groups ? chosen.ellipses : "" };
  const [rival, place] = [rivals[asked.rival - 1], asked.rival ? null : step];
  const colours = useMemo(() => colouring(result.labels.length, variable, asked), [variable, asked.hidden, asked.low, asked.high]);
  const shape = JSON.stringify([asked.axes, asked.view, asked.ellipses, asked.vectors, asked.features, asked.labels]);
  const scene = useMemo(() => sceneOf(job, asked, colours, { rival, passed: place === null ? null : passedAt(stops, place) }), [colours, shape, rival, place]);
  function describe(i) {
    const told = [...new Set([variable, ...variables.slice(0, MOST_FACTS), variables.at(-1)])].filter(Boolean);
    const words = (value) => (typeof value === "number" ? short(value, Number.isInteger(value) ? 15 : 4) : value ?? "no value");
    return [result.labels[i], ...told.map(({ title, values }) => `${title}: ${words(values[i])}`)];
  }
  const { found, count, words } = useFound(result.labels, colours.kept, asked, describe);
  return html`
    <div id="explorer">
      <p id="moved" role="status">${rival && html`<strong>This is rival ${asked.rival}, with Stress-1 ${short(rival.stress_1)}.</strong> ${movedWords(rival, scene)}`}</p>
      <${Plot} ...${{ scene, found, describe }} zoom=${asked.zoom} onZoom=${(zoom) => look({ zoom })} onTurn=${asked.view && !asked.pans ? turn : null}
        find=${html`<${Find} ...${{ asked, count }} />`} answer=${words} />
      ${variable && html`<${Legend} ...${{ variable, asked }} />`}
      <${Tools} ...${{ result, asked, variables, variable }} />
      ${stops && !rival && html`<${Player} ...${{ job, stops, sample, place }} onMove=${setStep} />`}
      <${Figure} ...${{ job, asked, found }} onTrajectory=${place !== null} />
    </div>`;
}

export function Explorer({ job, view }) {
  const parts = useParts(job);
  useEffect(() => {
    const timer = setTimeout(noteView, ADDRESS_MS, view);
    return () => clearTimeout(timer);
  }, [view]);
  return html`
    <p class="error" role="alert">${parts.error ?? ""}</p>
    ${parts.variables && html`<${Loaded} ...${{ job, view, parts }} />`}`;
}

// The best map of a job that still runs.
export function SoFar({ map }) {
  const [zoom, onZoom] = useState(null);
  const scene = useMemo(() => {
    const result = { ...map, rivals: [], attributes: [], feature_scores: [], fixed: [] };
    return sceneOf({ result, options: {} }, settled({}, result), colouring(map.labels.length), {});
  }, [map]);
  return html`
    <p id="so-far">The best map so far has Stress-1 ${short(map.stress_1)}.</p>
    <${Plot} ...${{ scene, zoom, onZoom }} found=${null} describe=${(i) => [map.labels[i]]} />`;
}
