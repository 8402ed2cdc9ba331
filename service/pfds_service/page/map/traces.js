// A scene as plotly's traces and annotations.

import { FONT, placer } from "./labels.js";
import { FEATURE, GREY, INK, markerSize, ORANGE } from "./looks.js";
import { plain } from "./plotly.js";

export const ALL_NAMED_UP_TO = 150;
const SOME_NAMES = 40;
const STYLES = {
  vector: { color: INK, weight: "bold" },
  feature: { color: FEATURE, style: "italic" },
  dimension: { color: GREY },
  object: { color: INK },
};

const trace = (uid, points, more) =>
  ({ type: "scatter", uid, x: points.map((point) => point[0]), y: points.map((point) => point[1]), ...more });

// Arrows of one kind shrink together until their heads are in view, as in the printed figure.
function fitted({ overlays, origin }, frame) {
  if (!frame.holds(...origin)) return overlays;
  const share = ({ at }) => Math.max(...at.map((part, k) => (part - origin[k]) / (frame.ranges[k][Number(part > origin[k])] - origin[k]) || 0));
  return overlays.map((item) => {
    const most = item.arrow ? Math.max(...overlays.filter(({ arrow, kind }) => arrow && kind === item.kind).map(share)) : 0;
    return most > 0.95 ? { ...item, at: item.at.map((part, k) => origin[k] + (0.8 * (part - origin[k])) / most) } : item;
  });
}

function names(scene, overlays, frame, seen) {
  const at = (i) => [scene.x[i], scene.y[i]];
  const crowded = seen.length > ALL_NAMED_UP_TO;
  const sideFor = placer(frame.size, crowded ? [] : seen.map((i) => frame.pixel(...at(i))));
  const stride = crowded ? Math.ceil(seen.length / SOME_NAMES) : 1;
  const chosen = scene.named === "none" ? [] : new Set([
    ...scene.moved, ...scene.first.slice(0, ALL_NAMED_UP_TO), ...(crowded && (scene.named === "few" || scene.moved.length) ? [] : seen.filter((_, k) => k % stride === 0)),
  ]);
  const wanted = [...overlays, ...[...chosen].map((i) => ({ name: scene.labels[i], kind: "object", at: at(i) }))];
  const placed = wanted.filter((item) => frame.holds(...item.at)).map((item) => {
    const text = item.name;
    const options = { room: crowded && item.kind === "object" ? 10 : 0, towards: item.arrow && [item.at[0] - scene.origin[0], scene.origin[1] - item.at[1]] };
    return { ...item, text, side: sideFor(text, frame.pixel(...item.at), options) };
  });
  return Object.entries(STYLES).map(([kind, style]) => {
    const items = placed.filter((item) => item.kind === kind && item.side);
    return trace(`${kind}-names`, items.map((item) => item.at), {
      mode: "markers+text",
      marker: { size: 8, symbol: "circle-open", color: INK, opacity: Number(crowded && kind === "object") },
      text: items.map(({ text }) => plain(text)),
      textposition: items.map(({ side }) => side),
      textfont: { ...FONT, ...style },
    });
  });
}

// `seen` are the objects in the frame. Without `markers`, the objects' own are left to the caller.
export function tracesOf(scene, frame, seen, markers) {
  const [{ kept, looks, outlines }, overlays] = [scene, fitted(scene, frame)];
  const points = (objects) => objects.map((i) => [scene.x[i], scene.y[i]]);
  const size = markerSize(seen.length);
  const tips = overlays.filter(({ arrow }) => arrow);
  return [
    ...outlines.map(({ color, corners }, k) => trace(`outline-${k}`, [...corners, corners[0]], {
      mode: "lines", line: { color, width: 1.5 }, fill: outlines.length <= 10 ? "toself" : "none", fillcolor: `${color}14`,
    })),
    trace("paths", scene.paths.flatMap((path) => [...path, [null, null]]), { mode: "lines", opacity: 0.5, line: { color: ORANGE, width: 1 } }),
    trace("objects", markers ? points(kept) : [], {
      mode: "markers",
      marker: markers ? { size, color: kept.map((i) => looks[i].color), symbol: kept.map((i) => looks[i].symbol) } : {},
    }),
    trace("marked", points(scene.marked), { mode: "markers", marker: { size: size + 8, symbol: "diamond-open", color: INK } }),
    trace("moved", points(scene.moved), { mode: "markers", marker: { size: size + 9, symbol: "circle-open", color: ORANGE, line: { width: 2 } } }),
    trace("averages", overlays.filter(({ arrow }) => !arrow).map(({ at }) => at), {
      mode: "markers", marker: { size: 7, symbol: "cross-thin-open", color: FEATURE },
    }),
    ...["dimension", "feature", "vector"].map((kind) => {
      const own = tips.filter((tip) => tip.kind === kind);
      const { color } = STYLES[kind];
      return trace(`${kind}-arrows`, own.flatMap(({ at }) => [scene.origin, at, [null, null]]), {
        mode: "lines+markers",
        line: { color, width: kind === "vector" ? 1.8 : 1 },
        marker: { color, opacity: 1, symbol: "arrow", angleref: "previous", size: own.flatMap(() => [0, 11, 0]), line: { width: 0 } },
      });
    }),
    ...names(scene, overlays, frame, seen),
  ].filter(({ x }) => x.length);
}

// Its label is on the side that has more room.
export function pointerTo({ x, y, labels }, frame, i) {
  const [across, down] = frame.pixel(x[i], y[i]);
  return {
    x: x[i], y: y[i], text: plain(labels[i]), ax: 0, ay: down < 60 ? 38 : -38, standoff: 3,
    xanchor: across < frame.size[0] / 3 ? "left" : across > (2 * frame.size[0]) / 3 ? "right" : "center",
    arrowhead: 2, arrowwidth: 2, arrowcolor: INK, bgcolor: INK, borderpad: 3, font: { color: "white" },
  };
}
