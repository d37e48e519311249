// The brush: its controls, its pointer and keys, and the tint that shows the mask.

import { ask } from "./api.js";
import { arrows, clamp, drag, find, place } from "./dom.js";
import { perform } from "./history.js";
import { Mask, storeMask } from "./mask.js";
import { patchesOf } from "./recipe.js";
import { slide } from "./settings.js";
import { changeEdit, editOf } from "./shoot.js";
import { geometry, pan, pointAt, setBrushing, stage, view } from "./stage.js";
import { Follower } from "./work.js";

/** @typedef {import("./stage.js").Point} Point */

const overlay = find("overlay", HTMLCanvasElement);
const ring = find("ring", HTMLElement);
const tools = [...find("tools", HTMLElement).querySelectorAll("input")];
const size = find("brush-size", HTMLInputElement);
const softness = find("brush-softness", HTMLInputElement);
const sampleOnly = find("mask-sample", HTMLInputElement);
const keepShown = find("mask-show", HTMLInputElement);

/** @type {{id: number, width: number, height: number} | undefined} The photo in the view. */
let photo;
/** @type {{id: string | undefined, mask?: Mask} | undefined} Its mask, whose pixels may still be on their way. */
let inHand;
/** @type {Point} */
let cursor = { x: 0, y: 0 };
/** @type {ReturnType<typeof putDown>} The stroke that is in progress. */
let stroke;

/** The eyedropper's mask takes the place of the brush's. */
const usable = () => photo !== undefined && !patchesOf(photo.id);
const tool = () => (usable() && tools.find((input) => input.checked)?.value) || "none";
const radius = () => (size.valueAsNumber * Math.max(geometry().size.width, geometry().size.height)) / 4;

/**
 * Gives the brush a photo to work on.
 * @param {typeof photo} next
 */
export function brushOn(next) {
  if (JSON.stringify(next) === JSON.stringify(photo)) return;
  liftBrush();
  photo = next;
  inHand = undefined;
  if (next) cursor = { x: next.width / 2, y: next.height / 2 };
  updateBrush();
}

const fetchMask = new Follower("mask", async (signal) => {
  const wanted = inHand, size = photo;
  if (!wanted?.id || !size) return;
  const { body } = await ask(`masks/${wanted.id}`, { signal });
  wanted.mask = new Mask(size, await body.arrayBuffer());
  tint();
  showControls();
});

/** Follows the photo's mask, which Undo or another tab may have changed. */
export function updateBrush() {
  const id = editOf(photo?.id).mask ?? undefined;
  if (photo && !stroke && (!inHand || inHand.id !== id)) {
    inHand = { id, mask: id ? undefined : new Mask(photo) };
    if (id) fetchMask.update();
    tint();
  }
  showControls();
}

/** @param {string} name */
export function chooseTool(name) {
  for (const input of tools) input.checked = input.value === name;
  showControls();
}

/** @param {number} steps */
export function resizeBrush(steps) {
  slide(size, size.valueAsNumber + 0.03 * steps);
}

function showControls() {
  const on = tool() !== "none", edit = editOf(photo?.id), painted = Boolean(edit.mask);
  find("mask", HTMLFieldSetElement).disabled = !usable();
  find("mask-idle", HTMLElement).hidden = !patchesOf(photo?.id);
  sampleOnly.checked = Boolean(edit.sampleOnly);
  find("brush", HTMLElement).hidden = !on;
  find("brush-hint", HTMLElement).textContent = sampleOnly.checked
    ? (tool() === "paint" ? "Paint what the match should go by." : "Paint what the match should ignore.")
    : (tool() === "paint" ? "Paint where the colours should change." : "Paint what should stay as it is.");
  find("mask-actions", HTMLElement).hidden = !on && !painted;
  find("mask-note", HTMLElement).hidden = !painted;
  for (const id of ["mask-invert", "mask-clear", "download-mask"]) find(id, HTMLButtonElement).disabled = !painted;
  overlay.classList.toggle("kept", keepShown.checked);
  setBrushing(on);
  moveRing(cursor);
}

/**
 * Draws the mask in red, or only a box of it.
 * @param {{left: number, top: number, right: number, bottom: number}} [box]
 */
function tint(box) {
  const { weights, width = 1, height = 1 } = inHand?.mask ?? {};
  if (!box) Object.assign(overlay, { width, height }); // which clears it
  if (!weights) return;
  const { left, top, right, bottom } = box ?? { left: 0, top: 0, right: width, bottom: height };
  const pixels = new ImageData(right - left, bottom - top), { data } = pixels;
  for (let y = top, at = 0; y < bottom; y++) {
    for (let x = left; x < right; x++, at += 4) {
      data[at] = 255;
      data[at + 1] = data[at + 2] = 48;
      data[at + 3] = weights[y * width + x];
    }
  }
  overlay.getContext("2d")?.putImageData(pixels, left, top);
}

/** @param {Point} to */
function moveRing(to) {
  const { visible, scale } = geometry();
  cursor = to;
  place(ring, { left: (to.x - visible.x) * scale, top: (to.y - visible.y) * scale, width: 2 * radius() * scale, height: 2 * radius() * scale });
}

/**
 * Makes the pixels in hand the photo's mask.
 * @param {string} what The name of the change, for Undo.
 */
function commit(what) {
  if (!photo || !inHand?.mask) return;
  inHand.id = storeMask(inHand.mask);
  perform({ photo: photo.id, what, edit: { mask: inHand.id } });
}

function invert() {
  const mask = inHand?.mask;
  if (!mask?.weights) return;
  mask.weights = mask.weights.map((weight) => 255 - weight);
  tint();
  commit("inverting the mask");
}

/** Puts the brush down at the cursor, and returns the means to move and lift it. */
function putDown() {
  if (!inHand?.mask || tool() === "none") return undefined;
  const lineTo = inHand.mask.stroke(tool() === "paint" ? 1 : -1, radius(), softness.valueAsNumber);
  let touched = false;
  const move = (/** @type {Point} */ to) => {
    const box = lineTo(to);
    if (box) tint(touched ? box : undefined);
    touched ||= box !== undefined;
    moveRing(to);
  };
  move(cursor);
  overlay.classList.add("painting");
  return {
    move,
    lift() {
      overlay.classList.remove("painting");
      if (touched) commit("a stroke of the brush");
      else updateBrush();
    },
  };
}

export function liftBrush() {
  const lifted = stroke;
  stroke = undefined;
  lifted?.lift();
}

/** @param {PointerEvent} down It may be beside the picture, as when an edge is painted. */
function press(down) {
  if (down.button !== 0 || stroke) return;
  moveRing(pointAt(down));
  if ((stroke = putDown())) drag(stage, down, (event) => stroke?.move(pointAt(event)), liftBrush);
}

/** @param {KeyboardEvent} event */
function key(event) {
  const arrow = arrows[event.key];
  if (tool() === "none" || (!arrow && event.key !== " ")) return;
  event.preventDefault();
  if (event.key === " " || event.shiftKey) stroke ??= putDown();
  if (!arrow) return;
  const { size, visible, scale } = geometry(), step = Math.max(visible.width, visible.height) / 50;
  const to = { x: clamp(cursor.x + step * arrow[0], 0, size.width), y: clamp(cursor.y + step * arrow[1], 0, size.height) };
  // At 100%, the picture moves to keep the brush in sight.
  const beyond = { x: to.x - clamp(to.x, visible.x, visible.x + visible.width), y: to.y - clamp(to.y, visible.y, visible.y + visible.height) };
  if (beyond.x || beyond.y) pan(beyond.x * scale, beyond.y * scale);
  (stroke?.move ?? moveRing)(to);
}

export function watchBrush() {
  for (const input of [...tools, size, keepShown]) input.addEventListener("input", showControls);
  for (const input of tools) input.addEventListener("input", () => find("mask", HTMLElement).scrollIntoView({ block: "nearest" }));
  sampleOnly.addEventListener("input", () => photo && changeEdit(photo.id, { sampleOnly: sampleOnly.checked }));
  find("mask-invert", HTMLElement).addEventListener("click", invert);
  find("mask-clear", HTMLElement).addEventListener("click", () => photo && perform({ photo: photo.id, what: "clearing the mask", edit: { mask: null } }));
  stage.addEventListener("pointerdown", press);
  stage.addEventListener("pointermove", (event) => stroke || moveRing(pointAt(event)));
  // A press beside the picture would take the focus from it, which lifts the brush.
  stage.addEventListener("mousedown", (event) => {
    if (!stroke) return;
    event.preventDefault();
    view.focus({ preventScroll: true });
  });
  view.addEventListener("keydown", key);
  view.addEventListener("keyup", (event) => [" ", "Shift"].includes(event.key) && liftBrush());
  view.addEventListener("blur", liftBrush);
}
