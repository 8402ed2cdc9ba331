// The slider that plays the trajectory from full dimension down.

import { html, short, useEffect, useState, whole } from "../ui.js";

const PLAY_MILLISECONDS = 4000;
const MOST_BENDS = 60;

// A stop for each λ that ran: { row, x }. An automatic table's last row is the result, and none.
export function stopsOf(frames, rows) {
  const byLambda = new Map(rows.map((row) => [row.lambda, row]));
  const stops = frames.objects ? [] : frames.lambdas.map((lambda, k) => ({ row: byLambda.get(lambda), x: frames.configurations[k] }));
  return stops.at(-1)?.row.penalty === 0 ? stops.slice(0, -1) : stops;
}

// The configurations up to a place among the stops, ending with the one to show. Nothing leads on
// from the last stop, since the result is no step from it.
export function passedAt(stops, place) {
  const [k, part] = [Math.floor(place), place % 1];
  const next = stops[k + 1]?.x;
  const x = part && next ? stops[k].x.map((point, i) => point.map((at, axis) => at + part * (next[i][axis] - at))) : stops[k].x;
  const stride = Math.ceil(stops.length / MOST_BENDS);
  return [...stops.slice(0, k + 1).filter((_, step) => step % stride === 0).map((stop) => stop.x), x];
}

function stressName({ options, result }) {
  if (result.row_count && (options.conditionality === "row" || options.level !== "ratio")) return "guarded loss";
  return options.normalize ? "normalized stress" : "raw stress";
}

function captionOf(job, stops, place) {
  if (place === null) return "The result, which is no step of λ. Drag the slider or press Play to see the extra dimensions squeezed out.";
  const { row } = stops[Math.floor(place)];
  const last = Math.floor(place) === stops.length - 1 ? ". This is the last λ; from here polishing and any search leap to the result." : "";
  return `λ = ${short(row.lambda)}: ${stressName(job)} ${short(row.stress)}, penalty ${short(row.penalty)}${last}`;
}

// `place` is null at the result. `sample` is how many objects a large job mapped first.
export function Player({ job, stops, sample, place, onMove }) {
  const [playing, setPlaying] = useState(false);
  useEffect(() => {
    if (!playing) return;
    const [from, began] = [place ?? 0, performance.now()];
    const timer = setInterval(() => {
      const next = from + (stops.length * (performance.now() - began)) / PLAY_MILLISECONDS;
      onMove(next < stops.length ? next : null);
      if (next >= stops.length) setPlaying(false);
    }, 30);
    return () => clearInterval(timer);
  }, [playing]);
  if (sample) return html`<p id="frame" class="hint">A sample of ${whole(sample)} objects was mapped first. The trajectory plot below shows its path.</p>`;
  const caption = captionOf(job, stops, place);
  const slid = ({ target: { valueAsNumber: k } }) => {
    setPlaying(false);
    onMove(k < stops.length ? k : null);
  };
  return html`
    <div id="trajectory">
      <div class="row">
        <button id="play" type="button" disabled=${!stops.length} onClick=${() => setPlaying(!playing)}>${playing ? "Pause" : "Play"}</button>
        <input id="slider" type="range" min="0" max=${stops.length} step="1" value=${Math.floor(place ?? stops.length)} aria-label="Lambda" aria-valuetext=${caption} onInput=${slid} />
      </div>
      <p id="frame" class="hint">${caption}</p>
    </div>`;
}
