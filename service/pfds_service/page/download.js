// Downloads. They are fetched, since a plain link can neither send a key nor say that it failed.

import { ask } from "./api.js";
import { errorText } from "./notices.js";
import { html, useState } from "./ui.js";

export function saveBlob(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// `save(path, name)`, whether one is under way, and why the last failed.
export function useDownload() {
  const [{ busy, error }, set] = useState({});
  async function save(path, name) {
    if (busy) return;
    set({ busy: true });
    try {
      saveBlob(await (await ask(path)).blob(), name);
      set({});
    } catch (problem) {
      set({ error: `The download failed. ${errorText(problem)}` });
    }
  }
  return { save, busy, error };
}

export function Download({ path, name, children }) {
  const { save, busy, error } = useDownload();
  const clicked = (event) => {
    event.preventDefault();
    save(path, name);
  };
  return html`
    <a href=${path} download=${name} aria-busy=${busy} onClick=${clicked}>${children}</a>
    ${error && html`<span class="error" role="alert">${error}</span>`}`;
}
