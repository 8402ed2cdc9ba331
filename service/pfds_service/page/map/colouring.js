// Each object's look, and which objects the filter keeps.

import { groupLook, MOST_GROUPS, NO_VALUE, PLAIN, SHADES } from "./looks.js";

export function rangeOf(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value === null) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

// The rows against the columns of preferences, or the fixed points against the others.
export function rolesOf({ result: { labels, row_count: rows, fixed }, options }) {
  if (!rows && !fixed.length) return null;
  const [names, held] = [options.conversion === "titre" ? ["Antigens", "Sera"] : rows ? ["Rows", "Columns"] : ["Placed", "Fixed"], new Set(fixed)];
  const values = labels.map((label, i) => names[Number(rows ? i >= rows : held.has(label))]);
  const groups = names.map((name) => ({ name, count: values.filter((value) => value === name).length }));
  return { name: "role", title: `${names[0]} and ${names[1].toLowerCase()}`, groups, values, isRole: true };
}

// What a map can be coloured by: { name, title, values }, and `groups` if it is categorical.
export function variablesOf(job, values) {
  const attributes = job.result.attributes.map(({ name, groups }) => ({ name, title: name, groups, values: values[name] }));
  const shares = { name: "point_stress", title: "Share of the stress (%)", values: job.result.point_stress.map((share) => 100 * share), ofResult: true };
  const unlessTaken = (own) => (own && !attributes.some(({ name }) => name === own.name) ? [own] : []);
  return [...unlessTaken(rolesOf(job)), ...attributes, ...unlessTaken(shares)];
}

// By the groups' names, with "" for no value. Among very many, only those shown use up looks.
export function groupLooks({ groups }, hidden) {
  const styled = groups.length > MOST_GROUPS ? groups.filter(({ name }) => !hidden.has(name)) : groups;
  return new Map([...styled.map(({ name }, code) => [name, groupLook(code, styled.length)]), ["", NO_VALUE]]);
}

// `asked` has the `hidden` groups' names, or the `low` and `high` ends of a number's range as texts.
export function colouring(n, variable, asked) {
  const all = Array.from({ length: n }, (_, i) => i);
  if (!variable) return { kept: all, looks: all.map(() => PLAIN) };
  const [{ values }, hidden] = [variable, new Set(asked.hidden)];
  const [low, high] = [asked.low, asked.high].map((text) => (Number.isFinite(parseFloat(text)) ? parseFloat(text.replace(",", ".")) : null));
  if (variable.groups) {
    const byName = groupLooks(variable, hidden);
    return { kept: all.filter((i) => !hidden.has(values[i] ?? "")), looks: values.map((name) => byName.get(name ?? "")) };
  }
  const [least, most] = rangeOf(values);
  const shade = (value) => SHADES[Math.round(((value - least) / (most - least || 1)) * (SHADES.length - 1))];
  const within = (value) => value !== null && value >= (low ?? least) && value <= (high ?? most);
  return {
    kept: low === null && high === null ? all : all.filter((i) => within(values[i])),
    looks: values.map((value) => (value === null ? NO_VALUE : shade(value))),
  };
}
