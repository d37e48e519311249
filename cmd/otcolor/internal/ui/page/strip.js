// The strip of photos, which shows their results.

import { arrange, create, find } from "./dom.js";
import { perform } from "./history.js";
import { inPageTerms } from "./messages.js";
import { originalOf, patchesOf, recipeOf } from "./recipe.js";
import { current, editOf, photos, reference, select } from "./shoot.js";
import { loadThumbnails, showThumbnail, thumbnailOf } from "./thumbnails.js";

/** @typedef {import("./shoot.js").Picture} Picture */

const list = find("sources", HTMLElement);
/** @type {Map<number, ReturnType<typeof createTile>>} */
const tiles = new Map();
/** @type {WeakSet<Element>} */
const inSight = new WeakSet();
/** @type {number | undefined} */
let revealed;

const sight = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) inSight[isIntersecting ? "add" : "delete"](target);
  updateStrip();
  loadThumbnails();
}, { root: list, rootMargin: "0px 200px" });

/** @param {number} id */
function createTile(id) {
  const name = photos().find((photo) => photo.id === id)?.name;
  const image = create("img", { alt: "", draggable: false }), marks = create("span", { className: "marks" });
  const button = create("button", { type: "button", className: "thumbnail" }, image);
  const remove = create("button", { type: "button", className: "remove", ariaLabel: `Remove ${name}` }, "×");
  const item = create("li", {}, button, marks, remove);
  marks.ariaHidden = "true";
  button.addEventListener("click", () => select(id));
  remove.addEventListener("click", ({ detail: clicks }) => {
    if (clicks > 1) return; // the first click of these removed the photo that was here before
    sight.unobserve(item);
    perform({ photo: id, what: `removing ${name}`, place: -1 });
    focusCurrent();
  });
  sight.observe(item);
  return { item, button, image, marks, remove };
}

function focusCurrent() {
  tiles.get(current()?.id ?? 0)?.button.focus({ preventScroll: true });
}

/** @param {Picture} photo */
const shownFor = (photo) => (reference() ? recipeOf(photo, "look") : originalOf(photo));

/** Returns the recipes of the tiles in sight: first the originals, which are quick. */
export function stripRecipes() {
  const seen = photos().filter(({ id }) => inSight.has(tiles.get(id)?.item ?? list));
  return [...seen.map(originalOf), ...seen.map(shownFor)];
}

/**
 * @param {Picture} photo
 * @param {ReturnType<typeof createTile>} tile
 */
function updateTile(photo, { item, button, image, marks, remove }) {
  const { settings, mask } = editOf(photo.id), selected = photo.id === current()?.id;
  let problem;
  if (inSight.has(item)) {
    const result = thumbnailOf(shownFor(photo));
    problem = result?.problem;
    showThumbnail(image, result?.url || (image.src && !problem) ? result : thumbnailOf(originalOf(photo)));
    item.classList.toggle("stale", !result);
  }
  const marked = [
    ["Ref", photo.id === reference()?.id && "the reference"], ["Mask", (mask || patchesOf(photo.id)) && "masked"],
    ["Own", settings && "with its own settings"], ["Failed", problem && inPageTerms(problem)],
  ].filter(([, meaning]) => meaning).map((mark) => mark.map(String));
  const label = [photo.name, ...marked.map(([, meaning]) => meaning)].join(", ");
  if (button.title !== label) {
    button.title = button.ariaLabel = label;
    marks.replaceChildren(...marked.map(([mark]) => create("span", { className: mark }, mark)));
  }
  if (button.ariaCurrent !== String(selected)) {
    button.ariaCurrent = String(selected);
    // The strip is one stop for Tab, and the arrow keys move along it.
    button.tabIndex = remove.tabIndex = selected ? 0 : -1;
  }
}

/** Scrolls the strip alone, as scrollIntoView would also move a narrow page. */
function reveal() {
  const item = tiles.get((revealed = current()?.id ?? 0))?.item;
  if (!item) return;
  const margin = item.offsetWidth / 2; // of the next photo, to show that there is one
  list.scrollLeft = Math.min(Math.max(list.scrollLeft, item.offsetLeft + item.offsetWidth + margin - list.clientWidth), item.offsetLeft - margin);
}

export function updateStrip() {
  const all = photos();
  find("welcome", HTMLElement).hidden = all.length > 0;
  find("strip", HTMLElement).hidden = all.length === 0;
  arrange(list, tiles, all.map((photo) => photo.id), createTile);
  for (const photo of all) {
    const tile = tiles.get(photo.id);
    if (tile) updateTile(photo, tile);
  }
  if (current()?.id !== revealed) reveal();
}

export function watchStrip() {
  new ResizeObserver(reveal).observe(list);
  list.addEventListener("keydown", (event) => {
    const all = photos(), at = all.findIndex((photo) => photo.id === current()?.id);
    const next = all[{ ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: all.length - 1 }[event.key] ?? -1];
    if (!next) return;
    event.preventDefault();
    select(next.id);
    focusCurrent();
  });
}
