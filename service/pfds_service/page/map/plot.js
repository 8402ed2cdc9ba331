// The map on the screen: a scene, and the part of it that the user has moved into view.

import { html, useEffect, useLayoutEffect, useMemo, useRef, useState, whole } from "../ui.js";
import { paintCrowd } from "./crowd.js";
import { Frame } from "./frame.js";
import { useGestures } from "./gestures.js";
import { FONT } from "./labels.js";
import { GREY, INK } from "./looks.js";
import { loadPlotly } from "./plotly.js";
import { ALL_NAMED_UP_TO, pointerTo, tracesOf } from "./traces.js";

const MOST_SVG_MARKERS = 500;
const MOST_GRID_LINES = 60;
const MARGIN = { l: 48, r: 2, t: 2, b: 40 };
const CONFIG = { staticPlot: true, typesetMath: false };

const padded = (extent) => extent.map(([low, high]) => [low - 0.08 * (high - low), high + 0.08 * (high - low)]);

function layoutOf(scene, frame, found) {
  const axis = (k) => ({
    range: [...frame.ranges[k]], title: { text: scene.titles[k], standoff: 6 }, automargin: false,
    showgrid: false, zeroline: false, showline: true, mirror: true, linecolor: GREY, ticks: "outside", ticklen: 3,
    ...(scene.grid && (k || !scene.flat) && frame.ranges[k][1] - frame.ranges[k][0] < MOST_GRID_LINES && { showgrid: true, dtick: 1, gridcolor: "#e1e5ea" }),
  });
  return {
    width: frame.size[0] + MARGIN.l + MARGIN.r, height: frame.size[1] + MARGIN.t + MARGIN.b,
    margin: { ...MARGIN, autoexpand: false }, xaxis: axis(0), yaxis: axis(1), showlegend: false,
    font: { ...FONT, color: INK }, paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)",
    annotations: found === null ? [] : [pointerTo(scene, frame, found)],
  };
}

// The plotting area's size in pixels. A phone's height changes as it scrolls, so only the width counts.
function useSize(element) {
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => requestAnimationFrame(() => setWidth(element.current?.clientWidth ?? 0)));
    observer.observe(element.current);
    setWidth(element.current.clientWidth);
    return () => observer.disconnect();
  }, []);
  return useMemo(() => [Math.max(width, 200) - MARGIN.l - MARGIN.r, Math.round(Math.max(300, Math.min(width, innerHeight * 0.7))) - MARGIN.t - MARGIN.b], [width]);
}

function Tip({ at: [across, down], size, lines: [label, ...facts] }) {
  const side = (at, room, near, far) => (at < room / 2 ? { [near]: `${at + 14}px` } : { [far]: `${room - at + 14}px` });
  const style = { ...side(across, size[0], "left", "right"), ...side(down, size[1], "top", "bottom") };
  return html`<div id="tip" style=${style}><strong>${label}</strong>${facts.map((fact) => html`<div>${fact}</div>`)}</div>`;
}

// `zoom` is two ranges, or null for the whole map. With `onTurn`, a drag turns it instead of moving it.
// `describe(i)` gives an object's label and then its facts. `find` is a control, and `answer` its words.
export function Plot({ scene, zoom, found, describe, onZoom, onTurn, find, answer }) {
  const [map, area, plot, canvas] = [useRef(), useRef(), useRef(), useRef()];
  const [{ Plotly, error }, setLibrary] = useState({});
  const [pointer, setPointer] = useState(null);
  const size = useSize(map);
  const frame = useMemo(() => Frame.around(zoom ?? padded(scene.extent), size, scene.flat), [scene, zoom, size]);
  const seen = useMemo(() => scene.kept.filter((i) => frame.holds(scene.x[i], scene.y[i])), [frame]);
  const isCrowd = scene.kept.length > MOST_SVG_MARKERS;
  const traces = useMemo(() => tracesOf(scene, frame, seen, !isCrowd), [frame]);
  const target = found === null ? null : [scene.x[found], scene.y[found]];
  const { handlers, keys } = useGestures({ map, area, frame, target, onZoom, onTurn, onPoint: setPointer });
  useEffect(() => {
    const element = plot.current;
    loadPlotly().then((library) => setLibrary({ Plotly: library }), ({ message }) => setLibrary({ error: message }));
    return () => window.Plotly?.purge(element);
  }, []);
  useLayoutEffect(() => void (isCrowd && paintCrowd(canvas.current, scene, frame, seen.length)), [frame]);
  useLayoutEffect(() => void Plotly?.react(plot.current, traces, layoutOf(scene, frame, found), CONFIG), [Plotly, frame, found]);
  useEffect(() => {
    if (target && !frame.holds(...target)) onZoom(frame.centredOn(target));
    if (target && document.activeElement.id === "find") map.current.parentElement.scrollIntoView({ block: "nearest" });
  }, [found]);
  const pointed = pointer && frame.nearest({ ...scene, kept: seen }, pointer, 16);
  const crowded = scene.named !== "none" && seen.length > ALL_NAMED_UP_TO ? " Zoom in for their labels." : "";
  const box = { left: `${MARGIN.l}px`, top: `${MARGIN.t}px`, width: `${size[0]}px`, height: `${size[1]}px` };
  return html`
    <div>
      <div id="moving" class="row">
        ${find}
        <button type="button" aria-label="Zoom in" onClick=${keys["+"]}>+</button>
        <button type="button" aria-label="Zoom out" onClick=${keys["-"]}>−</button>
        <button type="button" onClick=${keys[0]}>Show all</button>
      </div>
      <p id="found" class="hint" role="status">${answer}</p>
      <p class="error" role="alert">${error ?? ""}</p>
      <div id="map" ref=${map} tabindex="0" role="application" aria-label="The map. Its coordinates are under Downloads." aria-describedby="map-hint"
        style=${{ height: `${size[1] + MARGIN.t + MARGIN.b}px` }} ...${handlers}>
        <div id="area" ref=${area} style=${box}>
          <canvas id="crowd" ref=${canvas} hidden=${!isCrowd} />
          ${typeof pointed === "number" && html`<${Tip} at=${pointer} size=${size} lines=${describe(pointed)} />`}
        </div>
        <div id="plot" ref=${plot} aria-hidden="true" />
      </div>
    </div>
    <p id="map-hint" class="hint">
      <span id="in-view">${whole(seen.length)} of ${whole(scene.labels.length)} objects in view.${crowded}</span>
      ${scene.grid && " A side of the grid is one two-fold dilution."}${scene.marked.length > 0 && ` Diamonds mark the ${scene.markedWords}.`}
      <span class="mouse"> Click the map, and the wheel, + and − zoom it; arrow keys pan.</span>
      <span class="touch"> Two fingers move and zoom the map.</span>
    </p>`;
}
