// The eyedropper: a spot is marked in the photo and one in the reference, and
// the light is changed until they agree. To the command they are two small masks.

import { askImage } from "./api.js";
import { arrows, clamp, find } from "./dom.js";
import { perform } from "./history.js";
import { Mask, storeMask } from "./mask.js";
import { asReference, originalOf, patchesOf } from "./recipe.js";
import { current, reference, settingsOf } from "./shoot.js";
import { work } from "./work.js";

/** As shares of a picture's long side. The spot is wide enough to average out noise. */
const spotRadius = 0.015, keyStep = 0.01;
const shownSide = 1024;

const dialog = find("eyedropper", HTMLDialogElement);
const apply = find("eyedropper-apply", HTMLButtonElement);

/** A picture in the dialog, with its spot. */
class Side {
  /** @type {import("./stage.js").Size | undefined} */
  #size;
  /** @type {import("./stage.js").Point | undefined} As shares of the width and height. */
  spot;

  /** @param {string} id */
  constructor(id) {
    this.element = find(id, HTMLElement);
    this.element.addEventListener("pointerdown", ({ clientX, clientY }) => {
      const box = this.element.getBoundingClientRect();
      this.#mark((clientX - box.left) / box.width, (clientY - box.top) / box.height);
    });
    this.element.addEventListener("keydown", (event) => {
      const arrow = arrows[event.key], { x, y } = this.spot ?? { x: 0.5, y: 0.5 };
      if (!arrow) return;
      event.preventDefault();
      this.#mark(x + keyStep * arrow[0], y + keyStep * arrow[1]);
    });
  }

  clear() {
    this.#size = this.spot = undefined;
    this.element.replaceChildren();
    this.element.classList.remove("marked");
  }

  /** @param {string} recipe */
  async load(recipe) {
    const { image, notes } = await askImage(`view?${recipe}&side=${shownSide}`);
    this.#size = notes;
    this.element.replaceChildren(image);
    this.element.style.setProperty("--across", `${(200 * spotRadius * Math.max(notes.width, notes.height)) / notes.width}%`);
  }

  /** @type {(x: number, y: number) => void} */
  #mark(x, y) {
    if (!this.#size) return;
    this.spot = { x: clamp(x, 0, 1), y: clamp(y, 0, 1) };
    this.element.style.setProperty("--x", `${100 * this.spot.x}%`);
    this.element.style.setProperty("--y", `${100 * this.spot.y}%`);
    this.element.classList.add("marked");
    apply.disabled = !sides.every((side) => side.spot);
  }

  /** Returns the id of a mask that is white at the spot. */
  storeSpot() {
    if (!this.#size || !this.spot) throw new TypeError("no spot is marked");
    const { width, height } = this.#size, mask = new Mask(this.#size);
    mask.stroke(1, spotRadius * Math.max(width, height), 0)({ x: this.spot.x * width, y: this.spot.y * height });
    return storeMask(mask);
  }
}

const sides = [new Side("spot-source"), new Side("spot-reference")];

function open() {
  const photo = current(), hero = reference();
  if (!photo || !hero) return;
  for (const side of sides) side.clear();
  apply.disabled = true;
  apply.onclick = () => {
    const [sourceMask, referenceMask] = sides.map((side) => side.storeSpot());
    perform({ photo: photo.id, what: "the eyedropper", edit: { patches: { reference: hero.id, sourceMask, referenceMask } } });
  };
  work("eyedropper", async () => {
    await sides[0].load(originalOf(photo));
    await sides[1].load(asReference(hero));
    dialog.showModal();
  });
}

export function updateEyedropper() {
  const id = current()?.id, inUse = patchesOf(id) !== undefined;
  find("eyedropper-actions", HTMLElement).hidden = !id || !reference() || settingsOf(id).match !== "light";
  find("download-patches", HTMLElement).hidden = find("eyedropper-clear", HTMLElement).hidden = !inUse;
}

export function watchEyedropper() {
  find("eyedropper-open", HTMLElement).addEventListener("click", open);
  find("eyedropper-clear", HTMLElement).addEventListener("click", () => {
    perform({ photo: current()?.id ?? 0, what: "clearing the eyedropper", edit: { patches: null } });
  });
}
