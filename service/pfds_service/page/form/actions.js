// What happens to the draft: it is edited, sent, or put aside for a job's.

import { isOutage, json } from "../api.js";
import { show } from "../job/address.js";
import { faultsOf } from "../notices.js";
import { amend, now, update } from "../state.js";
import { listed, pause } from "../ui.js";
import { areChosen, bodyOf, filesOf, hasData, nameOf, newData, onDisk, optionsOf, UNKNOWN, withData, withFiles, withOption, withRemedy } from "./draft.js";

const TRIES = 3;

// A job that is still loading no longer takes the form.
export function edit(draft) {
  const { sending: { busy }, shown } = now();
  update({ draft: { ...draft, edited: true, idempotencyKey: null }, sending: { busy }, shown: { ...shown, takesForm: false } });
}

export const setOption = (name, text) => edit(withOption(now().rules, now().draft, name, text));

export const setFiles = (field, files) => edit(withFiles(now().draft, field, files));

export const applyRemedy = (remedy) => edit(withRemedy(now().rules, now().draft, remedy));

export function replaceData(fields) {
  update({ reading: {} });
  edit({ ...now().draft, data: newData(fields) });
}

// Another sheet is another table.
export function chooseSheet(sheet) {
  const { files, dataset, known } = now().draft.data;
  replaceData({ files: { table: files.table }, dataset, options: sheet ? { sheet } : {}, known: { ...UNKNOWN, sheets: known.sheets } });
}

// The table's settings stay.
export function replaceTable(blobs) {
  const draft = withFiles(now().draft, "table", blobs.map(onDisk));
  edit(blobs.length > 1 ? withData(draft, { kind: "sources" }) : draft);
}

export function chooseFiles(blobs) {
  if (areChosen(now().draft.data, blobs)) return replaceTable(blobs);
  replaceData({ files: { table: blobs.map(onDisk) }, ...(blobs.length > 1 && { kind: "sources" }) });
}

// A draft that was not sent is kept.
export function takeUp(next) {
  const { draft, aside } = now();
  if (next === draft) return;
  const unsent = draft.edited && hasData(draft.data) ? [draft] : [];
  update({ draft: next, aside: [...aside.filter((each) => each !== next), ...unsent], reading: {}, sending: {} });
}

// A browser refuses to read a file that has changed since it was chosen.
async function lostAmong(files) {
  const isUnread = (file) => file.lost || file.blob?.slice(0, 1).arrayBuffer().then(() => false, () => true);
  const unread = await Promise.all(files.map(isUnread));
  return files.filter((_, k) => unread[k]);
}

// With the options that `wanted(name)` keeps.
export async function bodyFor(draft, wanted = () => true) {
  if (!hasData(draft.data)) throw new Error("Choose a file, paste a table or pick an example.");
  const { rules } = now();
  const files = filesOf(rules, draft.data);
  const lost = await lostAmong(files.flatMap(([, each]) => each));
  if (lost.length) {
    const marked = Object.entries(draft.data.files).map(([field, each]) => [field, each.map((file) => (lost.includes(file) ? { ...file, lost: true } : file))]);
    if (now().draft === draft && lost.some((file) => !file.lost)) update({ draft: withData(draft, { files: Object.fromEntries(marked) }) });
    const why = lost[0].blob ? "has changed or moved since you chose it" : "is not kept by the service";
    throw new Error(`${listed(lost.map(({ name }) => name), 3)} ${why}. Choose it again with “Replace”, and its settings stay.`);
  }
  return bodyOf(draft, files, Object.fromEntries(Object.entries(optionsOf(rules, draft)).filter(([name]) => wanted(name))));
}

async function posted(body, key) {
  for (let tries = 1; ; tries++) {
    try {
      return await json("v1/jobs", { method: "POST", body, headers: { "Idempotency-Key": key } });
    } catch (error) {
      if (tries === TRIES || !isOutage(error)) throw error;
      await pause(500 * tries);
    }
  }
}

// One draft makes one job, however often it is sent.
export async function submit() {
  if (now().sending.busy) return;
  const key = now().draft.idempotencyKey ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  amend("draft", { idempotencyKey: key });
  const { draft } = now();
  update({ sending: { busy: true } });
  try {
    const body = await bodyFor(draft);
    body.set("name", nameOf(draft.data));
    const { id } = await posted(body, key);
    if (now().draft.idempotencyKey === key) amend("draft", { job: id, edited: false });
    update({ sending: {} });
    show(id, { keepForm: true });
  } catch (problem) {
    update({ sending: { faults: faultsOf(problem) } });
  }
}

// Runs a job again, as `change(draft)` leaves it: from the first of its drafts whose files are all there.
export async function runAgain(drafts, change) {
  const lost = await Promise.all(drafts.map(({ data }) => lostAmong(Object.values(data.files).flat())));
  if (now().sending.busy) return;
  const draft = drafts.find((_, k) => !lost[k].length) ?? drafts[0];
  takeUp(draft);
  edit(change(draft));
  submit();
}
