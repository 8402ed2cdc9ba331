// A control for any option, made from its rule; and the tags of those whose controls are folded away.

import { html, Select, Tick } from "../ui.js";
import { choiceWords, EXAMPLES_OF, itemsOf, labelOf, settingWords } from "../words.js";
import { setOption } from "./actions.js";
import { applies, defaultOf, optionsOf, valuesOf } from "./draft.js";

// What the controls need to know of the draft.
export function formOf(rules, draft, faults) {
  const [values, { kind }] = [valuesOf(draft), draft.data];
  return {
    rules, values, data: draft.data, sent: optionsOf(rules, draft),
    applies: (name) => applies(rules, name, kind, values),
    defaultOf: (name) => defaultOf(rules, name, kind, values),
    isRefused: (name) => faults.some(({ field }) => field === name),
    // The options of a part that pass a test and are not `placed` elsewhere.
    rest: (placed, test) => Object.keys(rules.fields).filter((name) => rules.fields[name].type !== "file" && !placed.includes(name) && test(rules.fields[name])),
  };
}

export const setList = (name, items) => setOption(name, items.length ? JSON.stringify(items) : "");

// A choice for each item of the list, and an empty one for the next.
function Sequence({ name, choices, text }) {
  const items = [...itemsOf(text), ""];
  return html`
    <fieldset id=${name} class="wide"><legend>${labelOf(name)}</legend>
      ${items.map((item, k) => html`<${Select} aria-label=${`${labelOf(name)}, step ${k + 1}`} value=${item}
        choices=${[["", k ? "Then nothing more" : "Leave the values as they are"], ...choices.map((value) => [value, choiceWords(name, value)])]}
        onChoose=${(value) => setList(name, items.with(k, value).filter(Boolean))} />`)}
    </fieldset>`;
}

// `names` are the user's own, such as sheets, from which the value is picked.
export function Field({ form, name, names, onChoose, kind = "wide" }) {
  if (!form.applies(name)) return null;
  const { type, choices, description } = form.rules.fields[name];
  const [text, usual, label] = [form.values[name] ?? "", form.defaultOf(name), labelOf(name)];
  const set = (value) => setOption(name, value === usual ? "" : value);
  const shared = { name, title: description, "aria-invalid": form.isRefused(name) || undefined };
  if (type === "flag") return html`<${Tick} ...${shared} label=${label} kind="wide check" checked=${(text || usual) === "true"} onTick=${(on) => set(String(on))} />`;
  if (type === "list" && choices) return html`<${Sequence} name=${name} text=${text} choices=${choices[form.data.kind]} />`;
  if (choices || names?.length) {
    const values = [...new Set([usual, ...(choices?.[form.data.kind] ?? names), text || usual])];
    const words = (value) => [value, value && !choices ? value : choiceWords(name, value)];
    return html`<${Select} ...${shared} label=${label} kind=${kind} value=${text || usual} choices=${values.map(words)} onChoose=${onChoose ?? set} />`;
  }
  const items = type === "list" && text.startsWith("[") ? itemsOf(text) : [];
  const shown = items.length && items.every((item) => !/[,[]/.test(item)) ? items.join(", ") : text;
  return html`
    <label class=${kind}>${label}${" "}
      <input ...${shared} value=${shown} placeholder=${EXAMPLES_OF[name] ?? usual} autocomplete="off" spellcheck=${false}
        inputmode=${type === "count" ? "numeric" : undefined} onInput=${({ target }) => setOption(name, target.value)} />
    </label>`;
}

export const Fields = ({ form, names, kind }) => names.map((name) => html`<${Field} key=${name} ...${{ form, name, kind }} />`);

// Removing a tag takes its button away, so the focus goes to the list.
export function Tag({ words, onRemove, children }) {
  const remove = ({ currentTarget }) => {
    currentTarget.closest("ul").focus();
    onRemove();
  };
  return html`<li><span>${words}</span>${children}<button type="button" aria-label=${`Remove ${words}`} onClick=${remove}>×</button></li>`;
}

export const OptionTags = ({ form, names }) => names.map((name) => html`
  <${Tag} key=${name} words=${settingWords(name, form.sent[name], form.rules.fields[name])} onRemove=${() => setOption(name, "")} />`);
