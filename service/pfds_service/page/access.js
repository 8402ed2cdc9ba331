// The key: asked for, changed and forgotten. It lasts as long as the tab.

import { NEW_DRAFT } from "./form/draft.js";
import { amend, KEY_ITEM, now, update } from "./state.js";
import { html, useEffect, useRef } from "./ui.js";

function takeKey(key) {
  if (key) sessionStorage.setItem(KEY_ITEM, key);
  else sessionStorage.removeItem(KEY_ITEM);
  // What the service holds for one key is nothing to another, and one that is forgotten leaves no form.
  const isOwn = ({ data }) => key && !data.dataset;
  const { draft, aside, shown } = now();
  update({
    access: { needed: true, key, asking: !key, refused: false },
    draft: isOwn(draft) ? draft : NEW_DRAFT,
    reading: {},
    aside: aside.filter(isOwn),
    shown: { id: shown.id, takesForm: !draft.edited },
  });
}

export const KeyButtons = ({ access }) => access.needed && access.key && html`
  <button type="button" class="small" onClick=${() => amend("access", { asking: true })}>Change key</button>
  <button type="button" class="small" onClick=${() => takeKey(null)}>Forget key</button>`;

export function KeyForm({ access }) {
  const input = useRef();
  useEffect(() => input.current.focus(), [access.refused]);
  const given = (event) => {
    event.preventDefault();
    takeKey(input.current.value.trim().replace(/[^ -~]/g, "?"));
  };
  return html`
    <form id="key-form" class="card" onSubmit=${given}>
      <label for="key">This service needs a key</label>
      <div class="row">
        <input id="key" ref=${input} type="password" autocomplete="off" required aria-describedby="key-error" />
        <button>Use key</button>
        ${access.key && !access.refused && html`<button type="button" onClick=${() => amend("access", { asking: false })}>Keep the old</button>`}
      </div>
      <p id="key-error" class="error" role="alert">${access.refused ? "The service did not accept that key." : ""}</p>
    </form>`;
}
