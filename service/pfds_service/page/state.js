// The page's one state. It is replaced, never changed, and all that is shown follows from it.

import { NEW_DRAFT } from "./form/draft.js";

export const KEY_ITEM = "pfds-key";

const store = {
  listener: null,
  state: {
    // What the service says of each field: see page_rules.py.
    rules: null,
    access: { needed: false, key: sessionStorage.getItem(KEY_ITEM), asking: false, refused: false },
    // What the form would send; and forms that were not sent when a job took their place.
    draft: NEW_DRAFT,
    aside: [],
    // The service's reading of the draft: { busy, held, inspection, faults }.
    reading: {},
    // { busy, faults }
    sending: {},
    // The job in the address: { id, job, draft, progress, soFar, error }, and `takesForm`
    // until its draft has been put in the form.
    shown: {},
    // How its map is looked at, where that differs from the usual: see map/view.js.
    view: {},
  },
};

export const now = () => store.state;

export function update(change) {
  store.state = { ...store.state, ...change };
  store.listener?.(store.state);
}

// Changes some of one part.
export const amend = (part, change) => update({ [part]: { ...store.state[part], ...change } });

export function onUpdate(listener) {
  store.listener = listener;
  listener(store.state);
}
