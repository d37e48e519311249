// How pictures arrive: picked, dropped or pasted, and then sent one at a time.

import { ask, askJSON, Problem } from "./api.js";
import { find, kept, setText } from "./dom.js";
import { error, tell } from "./messages.js";
import { change, current, reference, synchronize, useAsReference } from "./shoot.js";
import { work } from "./work.js";

/** @typedef {"source" | "reference"} Role */

/** @type {{name: string, role: Role}[]} */
let waiting = [];
/** The names of the files that have had no answer, in case the page is reloaded. */
const unanswered = kept("unanswered", /** @type {string[]} */ ([]));
/** @type {import("./messages.js").Message[]} */
let refusals = [];
let lastUpload = Promise.resolve();
let changed = () => {};

/** @param {Role} role */
export const arriving = (role) => waiting.filter((file) => file.role === role).map((file) => file.name);

/** @returns {Role} What the page is asking for. */
const wantedRole = () => (current() && !reference() ? "reference" : "source");

/** @param {File} file */
async function checkIsPicture(file) {
  if (/\.(mp4|m4v|mov|mkv|webm|avi|mxf|mts|m2ts)$/i.test(file.name) || file.type.startsWith("video/")) {
    throw new Problem(`${file.name} is a clip, and the page takes only pictures. The command takes clips: otcolor CLIP REFERENCE -o graded.mp4`);
  }
  if (/\.(cube|xmp)$/i.test(file.name)) {
    throw new Problem(`${file.name} is a look, and the page takes only pictures. The command applies looks: otcolor apply LOOK PHOTO -o graded.jpg`);
  }
  await file.slice(0, 1).arrayBuffer().catch(() => {
    throw new Problem(`${file.name} cannot be read; if it is a folder, drop the pictures that are in it`);
  });
}

/**
 * @param {File} file
 * @param {Role} role
 * @param {boolean} first The first of several files is the one to show.
 */
async function add(file, role, first) {
  await checkIsPicture(file);
  const query = new URLSearchParams({ name: file.name, size: String(file.size) });
  if (role === "reference") query.set("as-reference", "");
  await ask(`room?${query}`);
  /** @type {number} */
  const id = await askJSON(`pictures?${query}`, { method: "POST", body: file });
  await synchronize(); // which lists it among the pictures
  await change((shoot) => {
    const ids = role === "source" ? shoot.photos : shoot.references;
    if (!ids.includes(id)) ids.push(id);
    if (role === "reference" && first) useAsReference(shoot, id);
  }, role === "source" && first ? id : undefined);
}

/**
 * @param {Role} role
 * @param {File[]} files
 */
function upload(role, files) {
  if (files.length === 0) return;
  if (waiting.length === 0) tell("upload", (refusals = []));
  const batch = files.map((file) => ({ name: file.name, role, file })), previous = lastUpload;
  waiting.push(...batch);
  unanswered.set(waiting.map(({ name }) => name));
  changed();
  lastUpload = work("upload", async () => {
    await previous;
    let added = 0;
    try {
      for (const { file } of batch) {
        await add(file, role, added === 0).then(() => added++, (fault) => {
          if (!(fault instanceof Problem)) throw fault;
          tell("upload", (refusals = [...refusals, error(fault.message)]));
        });
        waiting.shift();
        unanswered.set(waiting.map(({ name }) => name));
        changed();
      }
    } finally {
      waiting = waiting.filter((file) => !batch.some((own) => own === file));
      changed();
    }
  });
}

export function updateUploads() {
  const count = arriving("source").length;
  setText(find("add", HTMLElement), count > 0 ? `Adding ${count}…` : "Add photos");
}

function acceptDrops() {
  const zones = find("drop", HTMLElement);
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zones.hidden = false;
    zones.classList.toggle("wants-reference", wantedRole() === "reference");
    for (const zone of zones.children) zone.classList.toggle("over", zone === event.target);
  });
  document.addEventListener("dragleave", (event) => (zones.hidden ||= event.relatedTarget === null));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    zones.hidden = true;
    const zone = event.target instanceof HTMLElement ? event.target.dataset.drop : undefined;
    upload(zone === "source" || zone === "reference" ? zone : wantedRole(), [...(event.dataTransfer?.files ?? [])]);
  });
}

/** A browser forgets its files at a reload, so ask before one, and say afterwards what it cost. */
function guardAgainstReloads() {
  window.addEventListener("beforeunload", (event) => waiting.length > 0 && event.preventDefault());
  const lost = unanswered.get();
  if (lost.length > 0) tell("upload", [error(`The page was reloaded before these had been added, so add them again: ${lost.join(", ")}`)]);
  unanswered.set([]);
}

/** @param {() => void} onChange Is called when the files on their way have changed. */
export function watchUploads(onChange) {
  changed = onChange;
  for (const role of /** @type {const} */ (["source", "reference"])) {
    const input = find(`pick-${role}`, HTMLInputElement);
    for (const button of document.querySelectorAll(`[data-pick=${role}]`)) button.addEventListener("click", () => input.click());
    input.addEventListener("change", () => {
      upload(role, [...(input.files ?? [])]);
      input.value = ""; // so that the same file can be picked again
    });
  }
  acceptDrops();
  document.addEventListener("paste", (event) => {
    upload(document.activeElement?.matches("[data-pick=reference]") ? "reference" : wantedRole(), [...(event.clipboardData?.files ?? [])]);
  });
  guardAgainstReloads();
}
