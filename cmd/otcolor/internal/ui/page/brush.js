// The brush: its controls, its pointer and keys, and the tint that shows the mask.

import { ask } from "./api.js";
import { arrows, clamp, drag, find, place } from "./dom.js";
import { slide } from "./settings.js";
import { geometry, pan, pointAt, setBrushing, view } from "./stage.js";
import { queue } from "./work.js";

/** @typedef {import("./mask.js").Mask} Mask */
/** @typedef {import("./stage.js").Point} Point */

const overlay = find("overlay", HTMLCanvasElement);
const ring = find("ring", HTMLElement);
const tools = [...find("tools", HTMLElement).querySelectorAll("input")];
const size = find("brush-size", HTMLInputElement);
const softness = find("brush-softness", HTMLInputElement);
const sampleOnly = find("mask-sample", HTMLInputElement);
const keepShown = find("mask-show", HTMLInputElement);

/** @type {{id: number, mask: Mask} | undefined} */
let target;
/** @type {Point} */
let cursor = { x: 0, y: 0 };
let saved = () => {};

/** Runs a task once the server has every stroke so far. */
export const afterStrokes = queue();

const tool = () => tools.find((input) => input.checked)?.value ?? "none";
const radius = () => (size.valueAsNumber * Math.max(geometry().size.width, geometry().size.height)) / 4;

/**
 * Gives the brush a source's mask to work on.
 * @param {{id: number, mask: Mask, sampleOnly: boolean} | undefined} source
 */
export function brushOn(source) {
  target = source;
  find("mask", HTMLFieldSetElement).disabled = !source;
  if (source) {
    const { width, height, scale } = source.mask;
    Object.assign(overlay, { width, height });
    cursor = { x: width / scale / 2, y: height / scale / 2 };
    sampleOnly.checked = source.sampleOnly;
  }
  tint();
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

export function undo() {
  if (target?.mask.canUndo) edit((mask) => mask.undo());
}

function showControls() {
  const on = tool() !== "none", painted = target?.mask.weights !== undefined;
  find("brush", HTMLElement).hidden = !on;
  find("brush-hint", HTMLElement).textContent = sampleOnly.checked
    ? (tool() === "paint" ? "Paint what the match should go by." : "Paint what the match should ignore.")
    : (tool() === "paint" ? "Paint where the colours should change." : "Paint what should stay as it is.");
  find("mask-actions", HTMLElement).hidden = !on && !painted;
  find("mask-note", HTMLElement).hidden = !painted;
  find("mask-undo", HTMLButtonElement).disabled = !target?.mask.canUndo;
  for (const id of ["mask-invert", "mask-clear", "download-mask"]) find(id, HTMLButtonElement).disabled = !painted;
  overlay.classList.toggle("kept", keepShown.checked);
  setBrushing(on);
  moveRing(cursor);
}

/** Draws a box of the mask in red. */
function tint({ left, top, right, bottom } = { left: 0, top: 0, right: overlay.width, bottom: overlay.height }) {
  if (right <= left || bottom <= top) return;
  const weights = target?.mask.weights, pixels = new ImageData(right - left, bottom - top), { data } = pixels, { width } = overlay;
  for (let y = top, at = 0; weights && y < bottom; y++) {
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

function save() {
  showControls();
  if (!target) return;
  const { id, mask: { weights, width } } = target;
  const path = `sources/${id}/mask?width=${width}${sampleOnly.checked ? "&sample" : ""}`;
  afterStrokes(async () => {
    await ask(path, weights ? { method: "PUT", body: weights } : { method: "DELETE" });
    saved();
  });
}

/** @param {(mask: Mask) => void} change */
function edit(change) {
  if (!target) return;
  change(target.mask);
  tint();
  save();
}

/** Puts the brush down at the cursor, and returns the means to move and lift it. */
function putDown() {
  if (!target || tool() === "none") return undefined;
  const line = target.mask.stroke(tool() === "paint" ? 255 : 0, radius(), softness.valueAsNumber);
  line(cursor, cursor);
  tint();
  overlay.classList.add("painting");
  return {
    move(/** @type {Point} */ to) {
      tint(line(cursor, to));
      moveRing(to);
    },
    lift() {
      overlay.classList.remove("painting");
      save();
    },
  };
}

/** @type {ReturnType<typeof putDown>} The stroke that is in progress. */
let stroke;

function lift() {
  stroke?.lift();
  stroke = undefined;
}

/** @param {PointerEvent} down */
function press(down) {
  if (down.button !== 0 || stroke) return;
  moveRing(pointAt(down));
  if ((stroke = putDown())) drag(view, down, (event) => stroke?.move(pointAt(event)), lift);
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

/** @param {() => void} changed Is called when the server has a new mask. */
export function watchBrush(changed) {
  saved = changed;
  for (const input of [...tools, size, keepShown]) input.addEventListener("input", showControls);
  for (const input of tools) input.addEventListener("input", () => find("mask", HTMLElement).scrollIntoView({ block: "nearest" }));
  sampleOnly.addEventListener("input", save);
  find("mask-undo", HTMLElement).addEventListener("click", undo);
  find("mask-invert", HTMLElement).addEventListener("click", () => edit((mask) => mask.replace(mask.weights?.map((weight) => 255 - weight))));
  find("mask-clear", HTMLElement).addEventListener("click", () => edit((mask) => mask.replace(undefined)));
  view.addEventListener("pointerdown", press);
  view.addEventListener("pointermove", (event) => stroke || moveRing(pointAt(event)));
  view.addEventListener("keydown", key);
  view.addEventListener("keyup", (event) => [" ", "Shift"].includes(event.key) && lift());
  view.addEventListener("blur", lift);
}
