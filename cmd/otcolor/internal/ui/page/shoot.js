// The shoot, which is all of the user's work, and the photo that this tab has
// selected. Every other part of the page draws itself from these.
//
// A change applies here at once, and is then saved on the server, from which
// other tabs take it. If one of those saved first, it is made again on theirs.

import { askJSON } from "./api.js";
import { kept } from "./dom.js";
import { work } from "./work.js";

/** @typedef {{id: number, name: string, key: string}} Picture The key changes when its file does. */
/** @typedef {Record<string, string>} Settings By the names of the flags. */
/** @typedef {{reference: number, sourceMask: string, referenceMask: string}} Patches The eyedropper's. */
/** @typedef {{settings?: Settings | null, mask?: string | null, sampleOnly?: boolean | null, patches?: Patches | null}} Edit */
/** @typedef {{photos: number[], reference: number, references: number[], settings: Settings, edits: Record<number, Edit>}} Shoot */

/** @type {Shoot} */
let shoot = { photos: [], reference: 0, references: [], settings: {}, edits: {} };
let revision = 0;
/** @type {Map<number, Picture>} */
let pictures = new Map();
/** @type {((shoot: Shoot) => void)[]} */
const unsaved = [];
const selected = kept("selected", 0);
let selectedPlace = 0;
const otherTabs = new BroadcastChannel(location.pathname);
let changed = () => {};

/** @param {number[]} ids */
const held = (ids) => ids.flatMap((id) => pictures.get(id) ?? []);

export const photos = () => held(shoot.photos);
export const references = () => held(shoot.references);
export const reference = () => pictures.get(shoot.reference);
export const current = () => pictures.get(selected.get());
/** @param {number} id Its place among the photos is -1 if it is not one of them. */
export const placeOf = (id) => shoot.photos.indexOf(id);
/** @type {(id: number | undefined) => Edit} */
export const editOf = (id) => shoot.edits[id ?? 0] ?? {};
/** @type {(id: number | undefined) => Settings} */
export const settingsOf = (id) => ({ ...shoot.settings, ...editOf(id).settings });

function notify() {
  const ids = photos().map((photo) => photo.id);
  if (!ids.includes(selected.get())) selected.set(ids[selectedPlace] ?? ids.at(-1) ?? 0);
  selectedPlace = Math.max(0, ids.indexOf(selected.get()));
  changed();
}

/** @param {number} id */
export function select(id) {
  selected.set(id);
  notify();
}

/**
 * Changes the shoot, and resolves when that is saved.
 * @param {(shoot: Shoot) => void} make It may be called again, on another tab's shoot.
 * @param {number} [photo] The photo to select.
 */
export function change(make, photo = selected.get()) {
  make(shoot);
  unsaved.push(make);
  select(photo);
  return synchronize();
}

/**
 * @param {number} id
 * @param {Edit} fields
 */
export function changeEdit(id, fields) {
  change((shoot) => (shoot.edits[id] = { ...shoot.edits[id], ...fields }));
}

/**
 * Makes a picture the reference, and remembers it among those tried.
 * @param {Shoot} shoot
 * @param {number} id
 */
export function useAsReference(shoot, id) {
  shoot.reference = id;
  if (!shoot.references.includes(id)) shoot.references.push(id);
}

/** Saves the changes so far, and takes what the server then has. */
async function exchange() {
  do {
    const sent = unsaved.length;
    /** @type {{shoot: Shoot, revision: number, pictures: Picture[], saved: boolean}} */
    const reply = await askJSON("shoot", sent ? { method: "PUT", body: JSON.stringify({ shoot, revision }) } : {});
    if (reply.saved) {
      unsaved.splice(0, sent);
      otherTabs.postMessage(null);
    }
    ({ shoot, revision } = reply);
    for (const make of unsaved) make(shoot);
    pictures = new Map(reply.pictures.map((picture) => [picture.id, picture]));
    notify();
  } while (unsaved.length > 0);
}

let lastExchange = Promise.resolve(), waiting = false;

/** Resolves after an exchange with the server that begins later than this call. */
export function synchronize() {
  if (!waiting) {
    const previous = lastExchange;
    waiting = true;
    lastExchange = work("shoot", async () => {
      await previous;
      waiting = false;
      await exchange();
    });
  }
  return lastExchange;
}

/** @param {() => void} onChange */
export function watchShoot(onChange) {
  changed = onChange;
  otherTabs.addEventListener("message", synchronize);
  // Another browser may have changed the shoot meanwhile, or an editor a file.
  window.addEventListener("focus", synchronize);
  return synchronize();
}
