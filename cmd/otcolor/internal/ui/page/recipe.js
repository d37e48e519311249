// Recipes: the queries that name all that a result depends on. Views, thumbnails,
// downloads and commands all come from these, so they cannot disagree.

import { store } from "./api.js";
import { find } from "./dom.js";
import { editOf, photos, reference, settingsOf } from "./shoot.js";
import { work } from "./work.js";

/** @typedef {import("./shoot.js").Picture} Picture */

const form = find("settings", HTMLFormElement);
const initial = new FormData(form);

/** The settings' controls, which are named as the flags are. */
export const controls = [...form.elements].filter((e) => e instanceof HTMLInputElement || e instanceof HTMLSelectElement).filter((e) => e.name);

/** Each flag's default. That of a flag that is simply left out is "". */
export const defaults = Object.fromEntries(controls.map(({ name, dataset }) => [name, "automatic" in dataset ? "" : String(initial.get(name) ?? "")]));

const outputFlags = controls.filter((control) => "output" in control.dataset).map((control) => control.name);

/** @param {Picture} picture */
export const originalOf = (picture) => `source=${picture.key}`;

/** @param {Picture} picture A raw file looks different as a reference. */
export const asReference = (picture) => `${originalOf(picture)}&as-reference`;

/**
 * Returns the eyedropper's masks if they are in force, which they are for one reference's light.
 * @param {number | undefined} id
 */
export function patchesOf(id) {
  const { patches } = editOf(id);
  return patches && patches.reference === reference()?.id && settingsOf(id).match === "light" ? patches : undefined;
}

let chain = { id: "", keys: "" };

/** Returns the id under which the server has the list of the photos as they now are. */
function chainOfPhotos() {
  const keys = JSON.stringify(photos().map((photo) => photo.key));
  if (keys !== chain.keys) {
    chain = { id: crypto.randomUUID(), keys };
    work("chain", () => store(`chains/${chain.id}`, keys));
  }
  return chain.id;
}

/**
 * @param {Picture} photo
 * @param {"look" | "file"} purpose "look" leaves out the flags that shape only the file.
 */
export function recipeOf(photo, purpose) {
  const query = new URLSearchParams(originalOf(photo));
  const { mask, sampleOnly } = editOf(photo.id), patches = patchesOf(photo.id), settings = settingsOf(photo.id), hero = reference();
  if (hero) query.set("reference", hero.key);
  if (patches) query.set("ref-mask", patches.referenceMask);
  if (patches || mask) query.set("mask", patches?.sourceMask ?? mask ?? "");
  if (patches || (mask && sampleOnly)) query.set("sample", "");
  for (const [flag, usual] of Object.entries(defaults)) {
    const value = settings[flag] ?? usual;
    if (value !== usual && (purpose === "file" || !outputFlags.includes(flag))) query.set(flag, value);
  }
  if (query.has("chain") && settings.match === "light" && !query.has("mask")) query.set("chain", chainOfPhotos());
  else query.delete("chain");
  return query.toString();
}
