// A list of names to tick in and out. A long one is searched, and drawn only in part.

import { folded, html, Tick, useState, whole } from "../ui.js";

const SEARCHED_FROM = 13;
const PAGE = 100;

function Ticks({ noun, names, isTicked, isFixed = () => false, onTick }) {
  const [{ text, most }, set] = useState({ text: "", most: PAGE });
  const wanted = names.length < SEARCHED_FROM ? "" : folded(text);
  const found = wanted ? names.filter((name) => folded(name).includes(wanted)) : names;
  const all = (on) => () => onTick(found.filter((name) => !isFixed(name)), on);
  return html`
    ${names.length >= SEARCHED_FROM && html`
      <div class="row">
        <input type="search" placeholder="Find" aria-label=${`Find ${noun}`} value=${text}
          onInput=${({ target }) => set({ text: target.value, most: PAGE })} onKeyDown=${(event) => event.key === "Enter" && event.preventDefault()} />
        <button type="button" onClick=${all(true)}>${wanted ? "Tick these" : "All"}</button>
        <button type="button" onClick=${all(false)}>${wanted ? "Untick these" : "None"}</button>
      </div>`}
    <div class="ticks">
      ${found.slice(0, most).map((name) => html`
        <${Tick} key=${name} kind="" label=${name} checked=${isTicked(name)} disabled=${isFixed(name)} onTick=${(on) => onTick([name], on)} />`)}
    </div>
    ${found.length > most && html`<button type="button" onClick=${() => set({ text, most: most + PAGE })}>Show more (${whole(found.length - most)} to go)</button>`}
    ${!found.length && html`<p class="hint">${wanted ? "None has that in its name." : `The ${noun} are listed once the data can be read.`}</p>`}`;
}

// `onTick(names, ticked)` is told of the user's changes.
export function Picker({ id, title, ...ticks }) {
  const [open, setOpen] = useState(false);
  const { names, isTicked } = ticks;
  return html`
    <details id=${id} class="wide picker" onToggle=${({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>${title} <span class="hint">${names.length > 0 && `${whole(names.filter(isTicked).length)} of ${whole(names.length)}`}</span></summary>
      ${open && html`<${Ticks} ...${ticks} />`}
    </details>`;
}
