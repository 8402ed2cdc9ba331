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
function roles({ labels, row_count: rows, fixed }) {
  if (!rows && !fixed?.length) return [];
  const [names, held] = [rows ? ["Rows", "Columns"] : ["Placed", "Fixed"], new Set(fixed)];
  const values = labels.map((label, i) => names[Number(rows ? i >= rows : held.has(label))]);
  const groups = names.map((name) => ({ name, count: values.filter((value) => value === name).length }));
  return [{ name: "role", title: names.join(" and ").replace(/ \w+$/, (word) => word.toLowerCase()), groups, values }];
}

// What a map can be coloured by: { name, title, values }, and `groups` if it is categorical.
export function variablesOf(result, values) {
  const variables = result.attributes.map(({ name, groups }) => ({ name, title: name, groups, values: values[name] }));
  if (!variables.some(({ name }) => name === "role")) variables.unshift(...roles(result));
  if (variables.some(({ name }) => name === "point_stress")) return variables;
  const shares = result.point_stress.map((share) => 100 * share);
  return [...variables, { name: "point_stress", title: "Share of the stress (%)", values: shares, ofBestMap: true }];
}

// By the groups' names, with "" for no value. Among very many, only those shown use up looks.
export function groupLooks({ groups }, hidden) {
  const styled = groups.length > MOST_GROUPS ? groups.filter(({ name }) => !hidden.has(name)) : groups;
  return new Map([...styled.map(({ name }, code) => [name, groupLook(code, styled.length)]), ["", NO_VALUE]]);
}

// `filter` has the `hidden` groups' names, or the `low` and `high` ends of a number's range.
export function colouring(n, variable, { hidden, low, high }) {
  const all = Array.from({ length: n }, (_, i) => i);
  if (!variable) return { kept: all, looks: all.map(() => PLAIN) };
  const { values } = variable;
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
