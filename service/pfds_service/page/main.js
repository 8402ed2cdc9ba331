// The page as a whole.

import { KeyButtons, KeyForm } from "./access.js";
import { json } from "./api.js";
import { submit } from "./form/actions.js";
import { chooseExample } from "./form/examples.js";
import { Form } from "./form/form.js";
import { Preview } from "./form/reading.js";
import { followAddress } from "./job/address.js";
import { Job } from "./job/job.js";
import { Recent } from "./job/list.js";
import { render } from "./lib/preact.js";
import { now, onUpdate, update } from "./state.js";
import { html, useLayoutEffect, useMemo, useState } from "./ui.js";

const Welcome = () => html`
  <section id="welcome" class="card">
    <h2>Your map appears here</h2>
    <p>pfds starts with as many dimensions as the data need, squeezes the extra ones out, and then searches for a better arrangement.</p>
    <p>It tells you whether the map is proven best, or how often the search found it.</p>
    <p><button id="try" type="button" onClick=${async () => (await chooseExample("cities")) && submit()}>Try it on European cities</button></p>
  </section>`;

function App() {
  const [{ rules, access, draft, aside, reading, sending, shown, view }, setState] = useState(now);
  useLayoutEffect(() => onUpdate(setState), []);
  const admitted = !access.needed || (Boolean(access.key) && !access.refused);
  // Moving the map need not draw the form again.
  const form = useMemo(() => html`<${Form} ...${{ rules, draft, aside, reading, sending }} apiKey=${admitted && access.key} />`,
    [draft, aside, reading, sending, access]);
  const previews = draft.edited && reading.inspection;
  return html`
    <header>
      <h1><a href="./"><img src="page/icon.svg" alt="" width="26" height="26" />pfds</a></h1>
      <p>Turn a table of dissimilarities or measurements into the best map.</p>
      <${KeyButtons} access=${access} />
      <a href="docs">API docs</a>
    </header>
    <main>
      <div id="side">
        ${access.asking && html`<${KeyForm} access=${access} />`}
        ${form}
        ${admitted && html`<${Recent} key=${access.key} rules=${rules} id=${shown.id} status=${shown.job?.status} />`}
      </div>
      <div id="view">
        ${previews && html`<${Preview} reading=${reading} />`}
        ${shown.id && admitted && html`<${Job} key=${`${shown.id} ${access.key}`} ...${{ rules, shown, view, draft }} hasKey=${access.needed} />`}
        ${!shown.id && !previews && html`<${Welcome} />`}
      </div>
    </main>`;
}

const root = document.querySelector("#app");
try {
  const [rules, { keys }] = await Promise.all([json("page/rules.json"), json("healthz")]);
  update({ rules, access: { ...now().access, needed: keys, asking: keys && !now().access.key } });
  followAddress();
  addEventListener("popstate", followAddress);
  render(html`<${App} />`, root);
} catch (error) {
  render(html`<p class="error" role="alert">${error.message} Reload the page to try again.</p>`, root);
}
