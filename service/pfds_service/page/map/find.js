// Finding an object by its label: the whole label first, then any that contain the text.

import { folded, html, useMemo, whole } from "../ui.js";
import { look } from "./view.js";

// The object that is found, or null; and what to say of the search.
export function useFound(labels, kept, { find, match }, describe) {
  const text = folded(find.trim());
  const names = useMemo(() => (text ? labels.map(folded) : []), [labels, Boolean(text)]);
  const matches = useMemo(() => {
    const partly = text ? kept.filter((i) => names[i].includes(text)) : [];
    return [...partly.filter((i) => names[i] === text), ...partly.filter((i) => names[i] !== text)];
  }, [names, kept, text]);
  if (!matches.length) {
    const isHidden = names.some((name) => name.includes(text));
    return { found: null, count: 0, words: text && (isHidden ? "Only objects that are filtered out have that in their label." : "No label has that in it.") };
  }
  const place = match % matches.length;
  const next = matches.length > 1 ? ` (${place + 1} of ${whole(matches.length)}; Enter for the next)` : "";
  return { found: matches[place], count: matches.length, words: describe(matches[place]).join("; ") + next };
}

export function Find({ asked: { find, match }, count }) {
  const pressed = ({ key, shiftKey }) => key === "Enter" && count && look({ match: (match + (shiftKey ? count - 1 : 1)) % count });
  return html`<input id="find" type="search" placeholder="Find" aria-label="Find a label" autocomplete="off" value=${find}
    onInput=${({ target }) => look({ find: target.value, match: 0 })} onKeyDown=${pressed} />`;
}
