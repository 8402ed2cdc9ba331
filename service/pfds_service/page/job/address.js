// The address says which job is shown, and after # how its map is looked at.

import { now, update } from "../state.js";

function open(id, keepForm) {
  const { shown } = now();
  const same = shown.id === id ? shown : {};
  update({ shown: { ...same, id, takesForm: !keepForm }, view: viewIn(location.hash) });
}

function viewIn(hash) {
  try {
    return { ...JSON.parse(decodeURIComponent(hash.slice(1))) };
  } catch {
    return {};
  }
}

export const followAddress = () => open(new URLSearchParams(location.search).get("job"), false);

// Null shows none.
export function show(id, { keepForm = false } = {}) {
  if (id !== now().shown.id) history.pushState(null, "", id ? `?job=${id}` : "./");
  open(id, keepForm);
  setTimeout(() => document.querySelector("#status")?.focus());
}

export function noteView(view) {
  const hash = Object.keys(view).length ? `#${encodeURIComponent(JSON.stringify(view))}` : "";
  if (hash !== location.hash) history.replaceState(null, "", location.pathname + location.search + hash);
}
