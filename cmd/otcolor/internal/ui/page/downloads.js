// The downloads, and the commands that write the same files.

import { album } from "./album.js";
import { ask, notesOf } from "./api.js";
import { afterStrokes } from "./brush.js";
import { create, find } from "./dom.js";
import { flags } from "./settings.js";
import { Follower, warn, work } from "./work.js";

const command = find("command", HTMLElement);
const commandFor = find("command-for", HTMLSelectElement);
const all = find("download-all", HTMLButtonElement);

/** @param {string} what */
const pathOf = (what) => `sources/${album.current?.id}/${what}?${flags("all")}`;

const commands = new Follower(async (signal) => {
  if (!album.current || !album.reference) return command.replaceChildren();
  /** @type {Record<string, string>} */
  const lines = await (await ask(pathOf("commands"), { signal })).json();
  // Each flag is kept on one line with its value.
  const pieces = lines[commandFor.value].split(/((?<= )--?[a-z-]+(?: [\w./][\w./-]*)?)/);
  command.replaceChildren(...pieces.map((piece, i) => (i % 2 ? create("span", {}, piece) : piece)));
});

export function updateDownloads() {
  find("downloads", HTMLFieldSetElement).disabled = !album.current || !album.reference;
  all.hidden = album.sources.length < 2;
  all.textContent = `All ${album.sources.length}`;
  all.ariaLabel = `Download all ${album.sources.length}`;
  commands.update();
}

/** @param {string} path */
async function save(path) {
  const response = await ask(path);
  const { name, warnings } = notesOf(response);
  const href = URL.createObjectURL(await response.blob());
  create("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000); // there is no word of when it has been saved
  warn(warnings);
}

/**
 * @param {string} id The button's.
 * @param {string} what
 * @param {string} [shown] The command that does the same.
 */
function offer(id, what, shown) {
  find(id, HTMLElement).addEventListener("click", () => {
    const path = pathOf(what);
    commandFor.value = shown ?? commandFor.value;
    commands.update();
    afterStrokes(async () => {
      // The archive may be larger than memory, so the browser takes it straight to disk.
      if (what === "graded.zip") create("a", { href: path, download: what }).click();
      else work(() => save(path));
    });
  });
}

export function watchDownloads() {
  offer("download-result", "result", "result");
  offer("download-all", "graded.zip", "all");
  offer("download-look", "look", "look");
  offer("download-mask", "mask-file");
  commandFor.addEventListener("input", () => commands.update());
  const copy = find("copy", HTMLElement);
  copy.addEventListener("click", () => work(async () => {
    await navigator.clipboard.writeText(command.textContent ?? "");
    copy.textContent = "Copied";
    setTimeout(() => (copy.textContent = "Copy"), 1500);
  }));
}
