// Templates, and small ways of writing. A template puts users' text in text nodes only.

import htm from "./lib/htm.js";
import { h } from "./lib/preact.js";

export { useEffect, useLayoutEffect, useMemo, useRef, useState } from "./lib/hooks.js";
export const html = htm.bind(h);

export const short = (number, digits = 4) => String(Number(number.toPrecision(digits)));

export const whole = (number) => number.toLocaleString("en");

export const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;

export function listed(names, most) {
  const more = names.length > most ? ` and ${whole(names.length - most)} more` : "";
  return names.slice(0, most).map((name) => `“${name}”`).join(", ") + more;
}

const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ı: "i" };

// For searching: without case or accents.
export const folded = (text) =>
  text.toLowerCase().normalize("NFKD").replace(/[\u0300-\u036f]/g, "").replace(/[ßæœøłđðþı]/g, (letter) => PLAIN_LETTERS[letter]);

export const union = (...lists) => [...new Set(lists.flat())];

export function without(names, unwanted) {
  const gone = new Set(unwanted);
  return names.filter((name) => !gone.has(name));
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// An effect that runs `work(signal)`, and aborts it when the effect is outdated.
export const aborting = (work) => () => {
  const controller = new AbortController();
  work(controller.signal).catch((error) => controller.signal.aborted || reportError(error));
  return () => controller.abort();
};

// `choices` are pairs of a value and its words.
export const Select = ({ label, choices, value, onChoose, kind, ...more }) => html`
  <label class=${kind}>${label}${" "}
    <select ...${more} onChange=${({ target }) => onChoose(target.value)}>
      ${choices.map(([own, words]) => html`<option key=${own} value=${own} selected=${String(own) === String(value)}>${words}</option>`)}
    </select>
  </label>`;

export const Tick = ({ label, checked, onTick, kind = "check", ...more }) => html`
  <label class=${kind}>
    <input type="checkbox" checked=${checked} ...${more} onChange=${({ target }) => onTick(target.checked)} /> ${label}
  </label>`;

export const Table = ({ id, caption, head, rows }) => rows.length > 0 && html`
  <div class="scrolls"><table id=${id}>
    ${caption && html`<caption>${caption}</caption>`}
    <thead><tr>${head.map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
    <tbody>${rows.map((cells) => html`<tr>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`)}</tbody>
  </table></div>`;

// Looks like a button. The input is emptied at once, so that the same file can be chosen again.
export function FileButton({ label, about, onFiles, ...more }) {
  const chosen = ({ target }) => {
    const files = [...target.files];
    target.value = "";
    if (files.length) onFiles(files);
  };
  return html`<label class="file">${label}<input type="file" aria-label=${about} ...${more} onChange=${chosen} /></label>`;
}
