// Moving about the map by key, wheel, mouse and fingers. One finger scrolls the page, and two move the map.

import { useEffect, useRef } from "../ui.js";
import { Frame } from "./frame.js";

const [STEP, CLOSER, DEGREES_A_PIXEL, WHEEL_PIXELS] = [0.15, 2 / 3, 0.5, 500];

const middleOf = (points) => [0, 1].map((k) => points.reduce((sum, point) => sum + point[k], 0) / points.length);

const spreadOf = ([a, b = a]) => Math.hypot(a[0] - b[0], a[1] - b[1]) || 1;

// `target` is the place that zooming by key closes in on, if any. `onPoint` gets the pixel that is
// pointed at, or null. Returns the handlers for the `map`, and what each key does.
export function useGestures({ map, area, frame, target, onZoom, onTurn, onPoint }) {
  // Several events may come before the next drawing.
  const latest = useRef();
  const pointers = useRef(new Map()).current;
  latest.current = frame;

  function zoomTo(ranges) {
    if (ranges?.some(([low, high]) => !(high - low > 1e-12 * Math.abs(high)) || !Number.isFinite(high - low))) return;
    if (ranges) latest.current = new Frame(ranges, frame.size);
    onPoint(null);
    onZoom(ranges);
  }
  const pan = (shift) => () => zoomTo(latest.current.moved(shift));
  const zoom = (factor) => () =>
    zoomTo(target && latest.current.holds(...target) ? latest.current.centredOn(target, factor) : latest.current.moved([0, 0], factor));
  const keys = {
    ArrowLeft: pan([-STEP, 0]), ArrowRight: pan([STEP, 0]), ArrowUp: pan([0, STEP]), ArrowDown: pan([0, -STEP]),
    "+": zoom(CLOSER), "=": zoom(CLOSER), "-": zoom(1 / CLOSER), 0: () => zoomTo(null),
  };

  function pixelOf({ clientX, clientY }) {
    const { left, top } = area.current.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  function dragged(event) {
    const before = [...pointers.values()];
    pointers.set(event.pointerId, pixelOf(event));
    const after = [...pointers.values()];
    const [from, to] = [middleOf(before), middleOf(after)];
    const byFinger = event.pointerType === "touch";
    if (after.length === 1 && onTurn) onTurn(DEGREES_A_PIXEL * (from[0] - to[0]), byFinger ? 0 : DEGREES_A_PIXEL * (to[1] - from[1]));
    else if (after.length > 1 || !byFinger) zoomTo(latest.current.dragged(from, to, spreadOf(before) / spreadOf(after)));
  }

  useEffect(() => {
    const keep = (event) => event.touches.length > 1 && event.cancelable && event.preventDefault();
    for (const kind of ["touchstart", "touchmove"]) map.current.addEventListener(kind, keep, { passive: false });
  }, []);

  const released = ({ pointerId }) => pointers.delete(pointerId);
  const handlers = {
    onKeyDown(event) {
      if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    },
    // The wheel scrolls the page until the map has been chosen.
    onWheel(event) {
      if (!event.ctrlKey && document.activeElement !== map.current) return onPoint(null);
      event.preventDefault();
      const [at, pixels] = [pixelOf(event), event.deltaY * (event.deltaMode ? 30 : 1)];
      zoomTo(latest.current.dragged(at, at, Math.exp(pixels / WHEEL_PIXELS)));
    },
    onPointerDown(event) {
      if (event.button) return;
      map.current.focus({ preventScroll: true });
      map.current.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, pixelOf(event));
      onPoint(pixelOf(event));
    },
    onPointerMove: (event) => (pointers.has(event.pointerId) ? dragged(event) : onPoint(pixelOf(event))),
    onPointerUp: released,
    onPointerCancel: released,
    onPointerLeave: ({ pointerType }) => pointerType === "touch" || onPoint(null),
    onBlur: () => onPoint(null),
  };
  return { handlers, keys };
}
