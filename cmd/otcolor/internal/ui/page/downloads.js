// The downloads, and the commands that write the same files. Each takes its
// recipes at the moment of the click.

import { ask, askJSON, Problem } from "./api.js";
import { create, find, setText } from "./dom.js";
import { error, tell, warning } from "./messages.js";
import { recipeOf } from "./recipe.js";
import { markIdle } from "./settings.js";
import { current, photos, placeOf, reference, synchronize } from "./shoot.js";
import { arriving } from "./uploads.js";
import { Follower, work } from "./work.js";

/** @typedef {{photo: number, text: string}} Remark */
/** @typedef {{started: boolean, done: number, ended: boolean, failures?: Remark[], warnings?: Remark[]}} Progress */

const command = find("command", HTMLElement);
const commandFor = find("command-for", HTMLSelectElement);
const all = find("download-all", HTMLButtonElement);
const allAs = find("all-as", HTMLSelectElement);
/** The buttons that save one file, by the server's name for it. */
const buttons = Object.entries({ result: "download-result", look: "download-look", profile: "download-profile", mask: "download-mask" })
  .map(([which, id]) => ({ which, button: find(id, HTMLButtonElement), label: find(id, HTMLButtonElement).textContent ?? "" }));

/** @type {Set<string>} The paths of the files that are being made. */
const making = new Set();
/** @type {string | undefined} How far the archive has got, while one is being made. */
let archiving;
let commandsWanted = "";

function currentRecipe() {
  const photo = current();
  return photo ? recipeOf(photo, "file") : "";
}

const allRecipes = () => JSON.stringify(photos().map((photo) => recipeOf(photo, "file") + (allAs.value && `&look=${allAs.value}`)));

const commands = new Follower("command", async (signal) => {
  if (!current() || !reference()) return command.replaceChildren();
  const which = commandFor.value, body = which === "all" ? allRecipes() : undefined;
  /** @type {Record<string, string>} */
  const lines = await askJSON(`commands?${currentRecipe()}`, { signal });
  if (body) lines.all = await askJSON("commands", { method: "POST", body, signal });
  // Each flag is kept on one line with its value.
  const pieces = lines[which].split(/((?<= )--?[a-z-]+(?: [\w./][\w./-]*)?)/);
  command.replaceChildren(...pieces.map((piece, i) => (i % 2 ? create("span", {}, piece) : piece)));
  markIdle("output", /\.(png|tiff?)$/i.test(lines.output) ? ["quality"] : []);
});

export function updateDownloads() {
  const count = photos().length;
  // A picture that is on its way would be expected in the download.
  find("downloads", HTMLFieldSetElement).disabled = !current() || !reference() || arriving("reference").length > 0;
  all.disabled = arriving("source").length > 0;
  all.hidden = count < 2 && !archiving;
  all.ariaBusy = String(archiving !== undefined);
  all.ariaLabel = archiving ? `Making the ZIP file: ${archiving}` : `Download all ${count}${allAs.value && " looks"}`;
  setText(all, archiving ?? `All ${count}${allAs.value && " looks"}`);
  find("all-as-label", HTMLElement).hidden = count < 2;
  for (const { which, button, label } of buttons) {
    const busy = [...making].some((path) => path.startsWith(`files/${which}?`));
    button.ariaBusy = String(busy);
    setText(button, busy && which === "result" ? "Working…" : label);
  }
  const wanted = [commandFor.value, currentRecipe(), commandFor.value === "all" && allRecipes()].join();
  if (wanted !== commandsWanted) commands.update();
  commandsWanted = wanted;
}

/** @param {string} which */
async function save(which) {
  const recipe = currentRecipe(), photo = current()?.id ?? 0, path = `files/${which}?${recipe}`;
  if (making.has(path)) return;
  making.add(path);
  tell("download", []);
  try {
    const { body, notes } = await ask(path);
    const href = URL.createObjectURL(body);
    create("a", { href, download: notes.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000); // there is no word of when it has been saved
    const now = currentRecipe();
    if (notes.warnings) tell("download", notes.warnings.map((text) => warning(text, () => currentRecipe() === now)));
  } catch (fault) {
    if (!(fault instanceof Problem)) throw fault;
    tell("download", [error(fault.message, () => placeOf(photo) >= 0)]);
    synchronize(); // in case a file has changed
  } finally {
    making.delete(path);
    updateDownloads();
  }
}

/** How often to ask how far the archive has got, and how long the browser may take to ask for it, in milliseconds. */
const pollInterval = 200, startTimeout = 30_000;

async function saveAll() {
  if (archiving) return;
  const total = photos().length;
  archiving = `0 of ${total}`;
  tell("archive", []);
  try {
    const path = `archives/${await askJSON("archives", { method: "POST", body: allRecipes() })}`;
    // The archive may be larger than memory, so the browser takes it straight to disk.
    create("a", { href: `${path}/graded.zip`, download: "graded.zip" }).click();
    const giveUp = performance.now() + startTimeout;
    /** @type {Progress} */
    let progress;
    do {
      await new Promise((resolve) => setTimeout(resolve, pollInterval));
      progress = await askJSON(path);
      archiving = `${progress.done} of ${total}`;
      updateDownloads();
    } while (!progress.ended && (progress.started || performance.now() < giveUp));
    tellOfArchive(progress, total);
    synchronize(); // in case a file has changed
  } finally {
    archiving = undefined;
    updateDownloads();
  }
}

/**
 * @param {Progress} progress
 * @param {number} total
 */
function tellOfArchive({ done, failures = [], warnings = [] }, total) {
  if (done < total) throw new Problem(`graded.zip was not saved: the browser stopped the download after ${done} of ${total} photos`);
  const stays = (/** @type {Remark} */ { photo }) => placeOf(photo) >= 0;
  tell("archive", [
    error(`graded.zip has only ${total - failures.length} of the ${total} photos.`, () => failures.some(stays)),
    ...failures.map((remark) => error(remark.text, () => stays(remark))),
    ...warnings.map((remark) => warning(remark.text, () => stays(remark))),
  ]);
}

/**
 * @param {HTMLElement} button
 * @param {string} which
 * @param {() => Promise<void>} download
 */
function offer(button, which, download) {
  button.addEventListener("click", () => {
    if ([...commandFor.options].some((option) => option.value === which)) commandFor.value = which;
    work(which, download);
    updateDownloads();
  });
}

export function watchDownloads() {
  for (const { which, button } of buttons) offer(button, which, () => save(which));
  offer(find("download-patches", HTMLElement), "patches", async () => void (await Promise.all([save("mask"), save("ref-mask")])));
  offer(all, "all", saveAll);
  for (const select of [commandFor, allAs]) select.addEventListener("input", updateDownloads);
  const copy = find("copy", HTMLElement);
  copy.addEventListener("click", () => work("copy", async () => {
    await navigator.clipboard.writeText(command.textContent ?? "");
    copy.textContent = "Copied";
    setTimeout(() => (copy.textContent = "Copy"), 1500);
  }));
}
