// Requests, with the key where the service wants one.

import { amend, now } from "./state.js";

class Problem extends Error {
  constructor(status, document) {
    super(document.detail);
    this.status = status;
    this.errors = document.errors ?? [];
  }
}

// A fault that trying again may cure. A body that breaks off gives a TypeError.
export const isOutage = (error) => error.status >= 500 || error instanceof TypeError;

export async function ask(path, options = {}) {
  const { key } = now().access;
  const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  let response;
  try {
    response = await fetch(path, { ...options, headers });
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new Problem(503, { detail: "The service cannot be reached." });
  }
  if (response.ok) return response;
  if (response.status === 401 && key === now().access.key) amend("access", { needed: true, asking: true, refused: Boolean(key) });
  const fallback = { detail: `The service answered ${response.status}.` };
  throw new Problem(response.status, await response.json().catch(() => fallback));
}

export async function json(path, options) {
  const document = await (await ask(path, options)).json();
  options?.signal?.throwIfAborted();
  return document;
}

// EventSource cannot send a key, so the stream is read by hand.
export async function* events(path, signal) {
  const stream = (await ask(path, { signal })).body.pipeThrough(new TextDecoderStream());
  const reader = stream.getReader();
  for (let text = "", part; !(part = await reader.read()).done; ) {
    const blocks = (text + part.value).split("\n\n");
    text = blocks.pop();
    for (const block of blocks) {
      const field = (name) => block.split("\n").find((line) => line.startsWith(`${name}: `))?.slice(name.length + 2);
      if (field("event")) yield { name: field("event"), data: JSON.parse(field("data")) };
    }
  }
}
