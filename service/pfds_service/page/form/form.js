// The form: data, then a method, then the button.

import { Notices } from "../notices.js";
import { now, update } from "../state.js";
import { html, useEffect, useMemo, useRef, useState } from "../ui.js";
import { EXAMPLES_OF, labelOf } from "../words.js";
import { applyRemedy, edit, submit, takeUp } from "./actions.js";
import { Choices, DataTags, Meaning, Source } from "./data.js";
import { hasData, nameOf, withData } from "./draft.js";
import { Field, Fields, formOf, OptionTags } from "./fields.js";
import { summaryOf, useReading } from "./reading.js";

const IN_VIEW = ["dimensions", "level", "knots", "ties", "effort"];

const Aside = ({ drafts }) => drafts.map((draft) => html`
  <p class="aside" role="status">Your form for “${nameOf(draft.data)}” was not sent, and is kept.${" "}
    <button type="button" class="remedy" onClick=${() => takeUp(draft)}>Bring it back</button>${" "}
    <button type="button" class="remedy" onClick=${() => update({ aside: now().aside.filter((each) => each !== draft) })}>Discard it</button>
  </p>`);

function statusOf({ busy, held, inspection, faults }) {
  if (busy) return "Reading…";
  if (inspection) return summaryOf(inspection);
  if (held) return faults ? "There is no preview." : "The data are large, so they are read again only when you ask.";
  return faults ? "This cannot be mapped as it stands." : "";
}

function Method({ form, faults, onRemedy }) {
  const { data, sent } = form;
  const folded = (test) => form.rest(IN_VIEW, (rule) => rule.part === "method" && test(rule.group));
  return html`
    <h2>The method</h2>
    <div id="method" class="fields">
      <${Field} form=${form} name="dimensions" kind="" />
      <${Field} form=${form} name="level" kind="" />
      <${Fields} form=${form} names=${IN_VIEW.slice(2)} />
    </div>
    <ul id="method-tags" class="tags" tabindex="-1" aria-label="Further options of the method">
      <${OptionTags} form=${form} names=${Object.keys(sent).filter((name) => !(name in data.options) && !IN_VIEW.includes(name))} />
    </ul>
    <${Notices} id="method-refusal" kind="errors" notices=${faults} onRemedy=${onRemedy} />
    <details>
      <summary>Check the map</summary>
      <div class="fields"><${Fields} form=${form} names=${folded((group) => group === "analysis")} /></div>
    </details>
    <details>
      <summary>More options</summary>
      <div class="fields">
        <label class="wide">${labelOf("name")}${" "}
          <input name="name" maxlength="200" placeholder=${EXAMPLES_OF.name} autocomplete="off" value=${data.name}
            onInput=${({ target }) => edit(withData(now().draft, { name: target.value }))} />
        </label>
        <${Fields} form=${form} kind="" names=${folded((group) => group !== "analysis")} />
      </div>
    </details>`;
}

export function Form({ rules, draft, aside, reading, sending, apiKey }) {
  const [asked, setAsked] = useState(0);
  const [element, status] = [useRef(), useRef()];
  useReading(rules, draft, asked, apiKey);
  useEffect(() => sending.faults && element.current.querySelector(".errors li")?.scrollIntoView({ block: "nearest" }), [sending.faults]);
  const faults = sending.faults ?? reading.faults ?? [];
  const form = useMemo(() => formOf(rules, draft, faults), [draft, sending.faults, reading.faults]);
  const ofMethod = ({ field }) => rules.fields[field]?.part === "method";
  const filled = hasData(draft.data);
  const readAgain = () => {
    setAsked(asked + 1);
    status.current.focus({ preventScroll: true });
  };
  const onRemedy = (remedy) => {
    applyRemedy(remedy);
    readAgain();
  };
  const sent = (event) => {
    event.preventDefault();
    submit();
  };
  return html`
    <form id="job-form" ref=${element} class="card" novalidate onSubmit=${sent}>
      <${Aside} drafts=${aside} />
      <h2>Your data</h2>
      <${Source} data=${draft.data} />
      <${DataTags} form=${form} />
      <div id="reading" aria-busy=${reading.busy}>
        <p id="preview-status" ref=${status} role="status" tabindex="-1">${statusOf(reading)}</p>
        ${reading.held && html`<button type="button" onClick=${readAgain}>Update the preview</button>`}
        <${Notices} id="refusal" kind="errors" notices=${faults.filter((fault) => !ofMethod(fault))} onRemedy=${onRemedy} />
        <${Notices} kind="warnings" notices=${draft.edited ? reading.inspection?.notices : []} onRemedy=${onRemedy} />
      </div>
      ${filled && html`
        <${Meaning} form=${form} />
        <${Choices} form=${form} />
        <${Method} form=${form} faults=${faults.filter(ofMethod)} onRemedy=${onRemedy} />`}
      <button id="submit" type="submit" class="primary" aria-disabled=${sending.busy}>${sending.busy ? "Sending…" : "Make the map"}</button>
    </form>`;
}
