// Thumbnails, by their recipes. They load one at a time, and only while the
// view is at rest, so that no number of photos can slow a slider.

import { ask, Problem } from "./api.js";

/** @typedef {{url?: string, notes?: import("./api.js").Notes, problem?: string}} Thumbnail */

const maxKept = 1000;
/** How long the view must have been at rest, in milliseconds. */
const rest = 250;

/** @type {Map<string, Thumbnail>} The oldest first. */
const thumbnails = new Map();
/** @type {{recipe: string, run: AbortController} | undefined} */
let loading;
let holds = 0, timer = 0;
/** @type {() => string[]} */
let wanted = () => [];
let loaded = () => {};

/** @param {string} recipe */
export const thumbnailOf = (recipe) => thumbnails.get(recipe);

/**
 * Shows a thumbnail. Until that has loaded, the image keeps what it has.
 * @param {HTMLImageElement} image
 * @param {Thumbnail | undefined} thumbnail
 */
export function showThumbnail(image, thumbnail) {
  if (thumbnail?.url && image.src !== thumbnail.url) image.src = thumbnail.url;
}

export async function loadThumbnails() {
  if (holds > 0 || timer) return;
  const missing = wanted().filter((recipe) => !thumbnails.has(recipe));
  if (loading && !missing.includes(loading.recipe)) loading.run.abort();
  if (loading || missing.length === 0) return;
  const { recipe, run } = (loading = { recipe: missing[0], run: new AbortController() });
  try {
    const { body, notes } = await ask(`thumbnail?${recipe}`, { signal: run.signal });
    thumbnails.set(recipe, { url: URL.createObjectURL(body), notes });
  } catch (error) {
    if (error instanceof Problem) thumbnails.set(recipe, { problem: error.message });
    else if (!run.signal.aborted) return; // the server has gone; the next change tries again
  } finally {
    loading = undefined;
  }
  for (const [old, { url }] of thumbnails) {
    if (thumbnails.size <= maxKept) break;
    thumbnails.delete(old);
    if (url) URL.revokeObjectURL(url);
  }
  loaded();
  loadThumbnails();
}

/**
 * Stops loading while a task runs, and for a moment afterwards.
 * @param {() => Promise<void>} task
 */
export async function beforeThumbnails(task) {
  holds++;
  loading?.run.abort();
  try {
    await task();
  } finally {
    holds--;
    clearTimeout(timer);
    timer = setTimeout(() => {
      timer = 0;
      loadThumbnails();
    }, rest);
  }
}

/**
 * @param {() => string[]} recipes Gives those that are wanted, the most urgent first.
 * @param {() => void} onLoad
 */
export function watchThumbnails(recipes, onLoad) {
  wanted = recipes;
  loaded = onLoad;
}
