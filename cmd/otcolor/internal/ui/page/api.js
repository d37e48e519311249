// Requests to the server. Paths are relative, so each carries the address's token.

/** A message for the user, in the command's own words. */
export class Problem extends Error {}

/**
 * @param {string} path
 * @param {RequestInit} [init]
 */
export async function ask(path, init) {
  const response = await fetch(path, init).catch((error) => {
    if (init?.signal?.aborted) throw error;
    throw new Problem("otcolor is not answering; if it has ended, run 'otcolor ui' again");
  });
  if (response.headers.get("Content-Type") === "application/problem+json") throw new Problem((await response.json()).detail);
  if (!response.ok) throw new Problem(await response.text());
  return response;
}

/**
 * Returns what the server says beside a picture or a file.
 * @param {Response} response
 * @returns {{name?: string, findings?: string, warnings?: string[]}}
 */
export function notesOf(response) {
  return JSON.parse(decodeURIComponent(response.headers.get("Otcolor-Notes") ?? "{}"));
}

/**
 * Fetches a picture and decodes it, so that it can replace another without a flicker.
 * @param {string} path
 * @param {AbortSignal} signal
 */
export async function askImage(path, signal) {
  const response = await ask(path, { signal });
  const image = new Image();
  image.alt = "";
  image.src = URL.createObjectURL(await response.blob());
  try {
    await image.decode();
  } finally {
    URL.revokeObjectURL(image.src);
  }
  signal.throwIfAborted();
  return { image, findings: notesOf(response).findings ?? "" };
}
