// Requests to the server. Paths are relative, so each carries the address's token.

/**
 * What the server says beside a picture or a file.
 * @typedef {object} Notes
 * @property {string} [name]
 * @property {string[]} [warnings]
 * @property {number} width
 * @property {number} height
 * @property {string} [space]
 * @property {string} [findings]
 * @property {number} [repaint] As it was given or chosen.
 * @property {string[]} [idle] The flags that have no effect on this pair.
 */

/** A message for the user, in the command's own words. */
export class Problem extends Error {}

/** The server could not be reached, which says nothing about what was asked. */
export class Offline extends Error {
  message = "otcolor is not answering; if it has ended, run 'otcolor ui' again";
}

/**
 * @param {string} path
 * @param {RequestInit} [init]
 */
async function send(path, init) {
  const failed = (/** @type {unknown} */ error) => Promise.reject(init?.signal?.aborted ? error : new Offline());
  const response = await fetch(path, init).catch(failed);
  const body = await response.blob().catch(failed);
  if (body.type === "application/problem+json") throw new Problem(JSON.parse(await body.text()).detail);
  if (!response.ok) throw new Problem(await body.text());
  /** @type {Notes} */
  const notes = JSON.parse(decodeURIComponent(response.headers.get("Otcolor-Notes") ?? "{}"));
  return { body, notes };
}

/** @type {Promise<unknown>} */
let stored = Promise.resolve();

/**
 * Sends something that any later request may name at once, as those wait for it.
 * @param {string} path
 * @param {BodyInit} body
 */
export function store(path, body) {
  const sent = stored.then(() => send(path, { method: "PUT", body }));
  stored = sent.catch(() => {});
  return sent;
}

/**
 * @param {string} path
 * @param {RequestInit} [init]
 */
export async function ask(path, init) {
  await stored;
  return send(path, init);
}

/**
 * @param {string} path
 * @param {RequestInit} [init]
 */
export async function askJSON(path, init) {
  const text = await (await ask(path, init)).body.text();
  init?.signal?.throwIfAborted();
  return JSON.parse(text);
}

/**
 * Fetches a picture and decodes it, so that it can replace another without a flicker.
 * @param {string} path
 * @param {AbortSignal} [signal]
 */
export async function askImage(path, signal) {
  const { body, notes } = await ask(path, { signal });
  const image = new Image();
  image.alt = "";
  image.src = URL.createObjectURL(body);
  try {
    await image.decode();
  } finally {
    URL.revokeObjectURL(image.src);
  }
  signal?.throwIfAborted();
  return { image, notes };
}
