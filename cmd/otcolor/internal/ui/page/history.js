// Undo and redo. Each photo has its own history of edits, and the removals are
// part of every photo's. A tab's history outlasts a reload.

import { find, kept } from "./dom.js";
import { change, changeEdit, current, editOf, placeOf } from "./shoot.js";

/**
 * A step sets some fields of a photo's edit, or else its place among the photos, which is -1 for none.
 * @typedef {{photo: number, what: string} & ({edit: import("./shoot.js").Edit} | {place: number})} Step
 */

const maxSteps = 1000;
const stacks = { undo: kept("undo", /** @type {Step[]} */ ([])), redo: kept("redo", /** @type {Step[]} */ ([])) };

/**
 * Takes a step, and returns the one that takes it back.
 * @param {Step} step
 * @returns {Step}
 */
function take(step) {
  const { photo, what } = step;
  if ("edit" in step) {
    const before = /** @type {Record<string, unknown>} */ (editOf(photo));
    changeEdit(photo, step.edit);
    return { photo, what, edit: Object.fromEntries(Object.keys(step.edit).map((field) => [field, before[field] ?? null])) };
  }
  const place = placeOf(photo);
  change((shoot) => {
    shoot.photos = shoot.photos.filter((id) => id !== photo);
    if (step.place >= 0) shoot.photos.splice(step.place, 0, photo);
  }, step.place >= 0 ? photo : undefined);
  return { photo, what, place };
}

/**
 * Takes a step that can be undone.
 * @param {Step} step
 */
export function perform(step) {
  const alike = (/** @type {Step} */ other) => ("place" in step ? "place" in other : "edit" in other && other.photo === step.photo);
  stacks.undo.set([...stacks.undo.get(), take(step)].slice(-maxSteps));
  stacks.redo.set(stacks.redo.get().filter((other) => !alike(other)));
  updateHistory();
}

/** @param {"undo" | "redo"} way */
const nextStep = (way) => stacks[way].get().filter((step) => "place" in step || step.photo === current()?.id).at(-1);

/** @param {"undo" | "redo"} way */
export function travel(way) {
  const step = nextStep(way), from = stacks[way], to = stacks[way === "undo" ? "redo" : "undo"];
  if (!step) return;
  from.set(from.get().filter((other) => other !== step));
  to.set([...to.get(), take(step)]);
  updateHistory();
}

const ways = /** @type {const} */ (["undo", "redo"]);

export function updateHistory() {
  for (const way of ways) {
    const button = find(way, HTMLButtonElement), step = nextStep(way);
    button.disabled = !step;
    button.title = step ? `${button.textContent} ${step.what}` : "";
  }
  const none = !ways.some(nextStep);
  find("history", HTMLElement).hidden = none;
  // The bar stays when the last photo goes, so that it can be brought back.
  find("bar", HTMLElement).hidden = none && !current();
}

export function watchHistory() {
  for (const way of ways) find(way, HTMLElement).addEventListener("click", () => travel(way));
}
