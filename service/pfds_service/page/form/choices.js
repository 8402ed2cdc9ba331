// The choices among one table's columns, objects and attributes, offered from what was last read of it.

import { html, union, useState, without } from "../ui.js";
import { itemsOf, labelOf } from "../words.js";
import { UNKNOWN } from "./draft.js";
import { setList } from "./fields.js";
import { Picker } from "./picker.js";

const LONG_LIST = 100;
const ROLES = {
  dissimilarities: ["One object", "The other", "Their value"],
  sources: ["The source", "One object", "The other", "Their value"],
  features: ["The object", "The variable", "Its value"],
  preferences: ["The row", "The column", "Its value"],
};

// The service lists what it left out apart from the rest, but a tick box must stay where it is.
const inOldOrder = (old, names) => union(without(old, without(old, names)), names);

// What is known of the data after this inspection of them.
export function learned({ known, options }, { input, labels, layout, sheets, attributes }) {
  const old = known ?? UNKNOWN;
  return {
    layout, sheets, attributes,
    used: input.columns,
    columns: inOldOrder(old.columns, [...input.columns, ...input.columns_left_out]),
    unguessed: options.columns ? old.unguessed : without(input.columns_left_out, itemsOf(options.exclude_columns)),
    objects: inOldOrder(old.objects, [...labels, ...input.objects_left_out]),
    dropped: without(input.objects_left_out, itemsOf(options.exclude_objects)),
  };
}

const toggled = (items, changed, on) => (on ? union(items, changed) : without(items, changed));

export function Objects({ form: { values }, known }) {
  const excluded = itemsOf(values.exclude_objects);
  const [gone, dropped] = [new Set(excluded), new Set(known.dropped)];
  return html`<${Picker} id="objects" title="Objects to map" noun="objects" names=${union(known.objects, excluded)}
    isTicked=${(name) => !gone.has(name) && !dropped.has(name)} isFixed=${(name) => dropped.has(name)}
    onTick=${(changed, on) => setList("exclude_objects", toggled(excluded, changed, !on))} />`;
}

// Leaving columns out keeps the service's guesses; only `columns` can overrule one, and it is also
// the shorter way to ask for a few among many.
export function Columns({ form: { values }, known }) {
  const [chosen, excluded] = [itemsOf(values.columns), itemsOf(values.exclude_columns)];
  const names = known.layout ? known.columns : union(chosen, excluded);
  // A job from elsewhere may give columns by number, and then only the service knows which it used.
  const byNumber = without([...chosen, ...excluded], names).length > 0;
  const wanted = chosen.length ? chosen : without(names, known.unguessed);
  const ticked = new Set(without(byNumber ? known.used : wanted, excluded));
  function tick(changed, on) {
    const next = without(names, without(names, toggled([...ticked], changed, on)));
    const overrules = chosen.length || byNumber || without(next, known.unguessed).length < next.length;
    const byList = next.length && (overrules || names.length - next.length > Math.max(LONG_LIST, next.length));
    setList("columns", byList ? next : []);
    setList("exclude_columns", byList ? [] : without(names, [...next, ...(overrules ? [] : known.unguessed)]));
  }
  return html`<${Picker} id="columns" title=${labelOf("columns")} noun="columns" names=${names} isTicked=${(name) => ticked.has(name)} onTick=${tick} />`;
}

// In a list with a line for each value, every column has its own role.
export function ListColumns({ form: { values, data }, known }) {
  const [chosen, roles] = [itemsOf(values.columns), ROLES[data.kind]];
  const usual = (k) => (known.used.length === roles.length ? known.used[k] : String(k + 1));
  // A box that is being typed in shows what was typed, and not what stands in for it.
  const [typing, setTyping] = useState({});
  function typed(k, text) {
    const names = roles.map((_, other) => (other === k ? text.trim() : chosen[other]) || usual(other));
    setTyping({ [k]: text });
    setList("columns", names.map((name) => (/^\d+$/.test(name) && !known.columns.includes(name) ? Number(name) : name)));
  }
  return html`
    <fieldset id="list-columns" class="wide">
      <legend>Columns of a list, by name or by number from 1</legend>
      <div class="row">
        ${roles.map((role, k) => html`
          <label>${role} <input value=${typing[k] ?? chosen[k] ?? ""} placeholder=${usual(k)} list="column-names" autocomplete="off"
            onInput=${({ target }) => typed(k, target.value)} onBlur=${() => setTyping({})} /></label>`)}
      </div>
      <datalist id="column-names">${known.columns.slice(0, 200).map((name) => html`<option value=${name} />`)}</datalist>
    </fieldset>`;
}

// The attributes, and the columns of measurements too.
export function Categorical({ form: { values, data }, known }) {
  const chosen = itemsOf(values.categorical);
  const names = union(known.attributes, data.kind === "features" ? known.columns : [], chosen);
  return html`<${Picker} id="categorical" title=${labelOf("categorical")} noun="columns" names=${names}
    isTicked=${(name) => chosen.includes(name)} onTick=${(changed, on) => setList("categorical", toggled(chosen, changed, on))} />`;
}
