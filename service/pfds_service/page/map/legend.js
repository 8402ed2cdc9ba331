// The key to the colours, which is also the filter: a tick box for each group, or a number's range.

import { html, short, Tick, useMemo, whole, without } from "../ui.js";
import { groupLooks, rangeOf } from "./colouring.js";
import { NO_VALUE, OUTLINES, VIRIDIS } from "./looks.js";
import { look } from "./view.js";

// With "" for the objects that have no value.
export function groupsOf({ groups, values }) {
  const lacking = values.filter((value) => value === null).length;
  return [...groups, ...(lacking ? [{ name: "", count: lacking }] : [])];
}

function GroupKey({ variable, asked: { hidden } }) {
  const groups = useMemo(() => groupsOf(variable), [variable]);
  const looks = groupLooks(variable, new Set(hidden));
  const label = ({ name, count }, { color, symbol } = looks.get(name) ?? NO_VALUE) => html`
    <svg viewBox="-7 -7 14 14" aria-hidden="true"><path d=${OUTLINES[symbol]} fill=${color} /></svg>${name || "No value"} (${whole(count)})`;
  return html`
    ${groups.length > 5 && html`
      <button type="button" class="remedy" onClick=${() => look({ hidden: [] })}>All</button>
      <button type="button" class="remedy" onClick=${() => look({ hidden: groups.map(({ name }) => name) })}>None</button>`}
    ${groups.map((group) => html`<${Tick} key=${group.name} kind="" label=${label(group)} checked=${!hidden.includes(group.name)}
      onTick=${(on) => look({ hidden: on ? without(hidden, [group.name]) : [...hidden, group.name] })} />`)}`;
}

function NumberKey({ variable, asked }) {
  const [low, high] = useMemo(() => rangeOf(variable.values).map((end) => short(end, 3)), [variable]);
  const end = (text, name, placeholder) => html`
    <label>${text}<input inputmode="decimal" placeholder=${placeholder} value=${asked[name]} onInput=${({ target }) => look({ [name]: target.value })} /></label>`;
  return html`
    <span class="row">${low}<span class="bar" style=${{ background: `linear-gradient(to right, ${VIRIDIS})` }} />${high}</span>
    ${end("Show from", "low", low)}${end("up to", "high", high)}`;
}

export const Legend = ({ variable, asked }) => html`
  <fieldset id="legend">
    <legend>${variable.title}</legend>
    <div class="ticks flow"><${variable.groups ? GroupKey : NumberKey} ...${{ variable, asked }} /></div>
  </fieldset>`;
