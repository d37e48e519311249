// The reference, and those that were tried before it.

import { arrange, create, find, setText } from "./dom.js";
import { asReference, originalOf } from "./recipe.js";
import { change, current, photos, reference, references, useAsReference } from "./shoot.js";
import { showThumbnail, thumbnailOf } from "./thumbnails.js";
import { arriving } from "./uploads.js";

const list = find("references", HTMLElement);
/** @type {Map<number, ReturnType<typeof createTile>>} */
const tiles = new Map();

/** @param {number} id */
function createTile(id) {
  const name = references().find((picture) => picture.id === id)?.name ?? "";
  const image = create("img", { alt: "", draggable: false });
  const button = create("button", { type: "button", title: name, ariaLabel: `Use ${name} as the reference` }, image);
  button.addEventListener("click", () => change((shoot) => useAsReference(shoot, id)));
  return { item: create("li", {}, button), button, image };
}

/** Returns the recipes of the thumbnails, the latest first. */
export const referenceRecipes = () => references().map(asReference).reverse();

export function updateReferences() {
  const hero = reference(), photo = current(), tried = references(), image = find("reference-image", HTMLImageElement);
  const thumbnail = hero && (thumbnailOf(asReference(hero)) ?? thumbnailOf(originalOf(hero))), coming = arriving("reference").at(0);
  image.hidden = !thumbnail?.url;
  showThumbnail(image, thumbnail);
  setText(find("reference-name", HTMLElement), coming ? `Adding ${coming}…` : (hero?.name ?? "Drop, paste or pick one"));
  setText(find("welcome-reference", HTMLElement), hero ? `✓ ${hero.name}` : "whose colours to take");
  find("reference-pick", HTMLElement).classList.toggle("wanted", !hero && photo !== undefined);
  const isHero = photo?.id === hero?.id;
  Object.assign(find("promote", HTMLButtonElement), { hidden: photos().length < 2, disabled: isHero });
  Object.assign(find("swap", HTMLButtonElement), { hidden: !photo || !hero, disabled: isHero });

  list.hidden = tried.length < 2;
  arrange(list, tiles, tried.map((picture) => picture.id), createTile);
  for (const picture of tried) {
    const tile = tiles.get(picture.id);
    if (!tile) continue;
    tile.button.ariaCurrent = String(picture.id === hero?.id);
    showThumbnail(tile.image, thumbnailOf(asReference(picture)));
  }
}

/** The reference takes the photo's place in the strip, unless it has one of its own. */
function swap() {
  const photo = current()?.id, hero = reference()?.id;
  if (!photo || !hero) return;
  change((shoot) => {
    if (!shoot.photos.includes(hero)) shoot.photos = shoot.photos.map((id) => (id === photo ? hero : id));
    useAsReference(shoot, photo);
  }, hero);
}

export function watchReferences() {
  find("swap", HTMLElement).addEventListener("click", swap);
  find("promote", HTMLElement).addEventListener("click", () => {
    const photo = current();
    if (photo) change((shoot) => useAsReference(shoot, photo.id));
  });
}
