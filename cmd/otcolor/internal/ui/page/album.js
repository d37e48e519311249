// The sources and the reference: how they arrive, and the strip that lists them.

import { ask, Problem } from "./api.js";
import { create, find } from "./dom.js";
import { clearMessages, queue, say, warn } from "./work.js";

/** @typedef {{id: number, name: string, warnings?: string[]}} Entry */

/** @type {{sources: Entry[], reference: Entry | null, room: number, current?: Entry}} */
export const album = { sources: [], reference: null, room: 0 };

const list = find("sources", HTMLElement);
const inOrder = queue();
let changed = () => {};

/**
 * Asks the server what it holds.
 * @param {number} [id] The source to show.
 */
async function reload(id) {
  const listing = await (await ask("album")).json();
  const place = album.sources.findIndex((source) => source === album.current);
  if (listing.reference?.id !== album.reference?.id) warn(listing.reference?.warnings);
  Object.assign(album, listing);
  const wanted = id ?? album.current?.id;
  select(album.sources.find((source) => source.id === wanted) ?? album.sources[Math.max(0, place)] ?? album.sources.at(-1));
}

/** @param {Entry | undefined} source */
function select(source) {
  album.current = source;
  showStrip();
  showReference();
  changed();
}

// Thumbnails load one at a time, or a long strip would take all of the
// browser's few connections from the view.
let thumbnails = Promise.resolve();
const inSight = new IntersectionObserver((entries) => {
  for (const { target: image, isIntersecting } of entries) {
    if (!isIntersecting || !(image instanceof HTMLImageElement)) continue;
    inSight.unobserve(image);
    thumbnails = thumbnails.then(async () => {
      if (!image.isConnected) return;
      image.src = `thumbnails/${image.dataset.id}`;
      await image.decode().catch(() => {}); // selecting it will say what is wrong
    });
  }
});

/** @type {Map<number, {item: HTMLElement, button: HTMLElement, remove: HTMLElement}>} */
const tiles = new Map();

/** @param {Entry} source */
function addTile({ id, name }) {
  const image = create("img", { alt: name, draggable: false });
  image.dataset.id = String(id);
  inSight.observe(image);
  const button = create("button", { type: "button", className: "thumbnail", title: name, ariaLabel: name }, image);
  const remove = create("button", { type: "button", className: "remove", ariaLabel: `Remove ${name}` }, "×");
  button.addEventListener("click", () => select(album.sources.find((source) => source.id === id)));
  remove.addEventListener("click", () => inOrder(async () => {
    if (!tiles.has(id)) return;
    await ask(`sources/${id}`, { method: "DELETE" });
    await reload();
    focusCurrent();
  }));
  const tile = { item: list.appendChild(create("li", {}, button, remove)), button, remove };
  tiles.set(id, tile);
  return tile;
}

function focusCurrent() {
  if (album.current) tiles.get(album.current.id)?.button.focus();
}

function showStrip() {
  const ids = new Set(album.sources.map((source) => source.id));
  for (const [id, { item }] of tiles) {
    if (ids.has(id)) continue;
    item.remove();
    tiles.delete(id);
  }
  for (const source of album.sources) {
    const { button, remove } = tiles.get(source.id) ?? addTile(source);
    button.ariaCurrent = String(source === album.current);
    // The strip is one stop for Tab, and the arrow keys move along it.
    button.tabIndex = remove.tabIndex = source === album.current ? 0 : -1;
  }
  find("welcome", HTMLElement).hidden = ids.size > 0;
  find("strip", HTMLElement).hidden = find("bar", HTMLElement).hidden = ids.size === 0;
}

function showReference() {
  const { reference, sources, current } = album, image = find("reference-image", HTMLImageElement);
  image.hidden = !reference;
  if (reference && image.getAttribute("src") !== `thumbnails/${reference.id}`) image.src = `thumbnails/${reference.id}`;
  find("reference-name", HTMLElement).textContent = reference?.name ?? "Drop, paste or pick one";
  find("welcome-reference", HTMLElement).textContent = reference ? `✓ ${reference.name}` : "whose colours to take";
  find("reference-pick", HTMLElement).classList.toggle("wanted", !reference && current !== undefined);
  find("promote", HTMLElement).hidden = sources.length < 2;
}

/**
 * @param {string | undefined} role
 * @param {File[]} files
 */
function upload(role, files) {
  if (files.length === 0) return;
  clearMessages();
  const asReference = role === "reference";
  if (asReference && files.length > 1) say("warning", `the page takes one reference, so that is ${files[0].name}`);
  let shown = false;
  for (const file of asReference ? files.slice(0, 1) : files) {
    inOrder(async () => {
      if (file.size > album.room) {
        throw new Problem(`${file.name}: there is room for an upload of ${Math.floor(album.room / 2 ** 20)} MiB; name it on the command line`);
      }
      await file.slice(0, 1).arrayBuffer().catch(() => {
        throw new Problem(`${file.name} cannot be read; if it is a folder, drop the pictures that are in it`);
      });
      const query = new URLSearchParams({ name: file.name });
      const response = await ask(`${asReference ? "reference" : "sources"}?${query}`, { method: asReference ? "PUT" : "POST", body: file });
      await reload(asReference || shown ? undefined : await response.json());
      shown = true;
    });
  }
}

function acceptDrops() {
  const zones = find("drop", HTMLElement);
  const roleAt = (/** @type {Event} */ { target }) => (target instanceof HTMLElement ? target.dataset.drop : undefined);
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zones.hidden = false;
    for (const zone of zones.children) zone.classList.toggle("over", zone === event.target);
  });
  document.addEventListener("dragleave", (event) => (zones.hidden ||= event.relatedTarget === null));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    zones.hidden = true;
    upload(roleAt(event), [...(event.dataTransfer?.files ?? [])]);
  });
}

/** @param {() => void} onChange */
export function watchAlbum(onChange) {
  changed = onChange;
  for (const role of ["source", "reference"]) {
    const input = find(`pick-${role}`, HTMLInputElement);
    for (const button of document.querySelectorAll(`[data-pick=${role}]`)) button.addEventListener("click", () => input.click());
    input.addEventListener("change", () => {
      upload(role, [...(input.files ?? [])]);
      input.value = ""; // so that the same file can be picked again
    });
  }
  acceptDrops();
  document.addEventListener("paste", (event) => {
    const forReference = document.activeElement?.matches("[data-pick=reference]") || (album.current && !album.reference);
    upload(forReference ? "reference" : "source", [...(event.clipboardData?.files ?? [])]);
  });
  find("promote", HTMLElement).addEventListener("click", () => inOrder(async () => {
    await ask(`reference/${album.current?.id}`, { method: "PUT" });
    await reload();
  }));
  list.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    select(album.sources[album.sources.findIndex((source) => source === album.current) + step] ?? album.current);
    focusCurrent();
  });
  inOrder(reload);
}
