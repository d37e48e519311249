// The before-and-after view: its layout, divider and zoom.

import { arrows, clamp, drag, find, place } from "./dom.js";

/** @typedef {{x: number, y: number}} Point */
/** @typedef {{width: number, height: number}} Size */

export const stage = find("stage", HTMLElement);
const divider = find("divider", HTMLElement);
const zoomButton = find("zoom", HTMLButtonElement);
const frames = { before: find("before", HTMLElement), after: find("after", HTMLElement) };
export const view = find("view", HTMLElement);

/** @type {Size} The picture's, in its own pixels. */
let size = { width: 1, height: 1 };
/** @type {Point} The point of the picture that is in the middle of the view. */
let centre = { x: 0, y: 0 };
let zoomed = false;
let brushing = false;
/** CSS pixels for each of the picture's. */
let scale = 1;
/** The part of the picture that is in the view. */
let visible = { x: 0, y: 0, width: 1, height: 1 };
let moved = () => {};

/** @param {Size} picture */
function fittingScale(picture) {
  const margin = stage.clientWidth < 600 ? 0 : 48;
  return Math.max(1e-6, Math.min((stage.clientWidth - margin) / picture.width, (stage.clientHeight - margin) / picture.height));
}

/**
 * Returns the long side of the copy that fills the view. It goes in steps, so
 * that resizing the window seldom needs a new one.
 * @param {Size} picture
 */
export function previewSide(picture) {
  const step = 128, limit = 2560, long = Math.max(picture.width, picture.height);
  return Math.min(Math.ceil((long * fittingScale(picture) * devicePixelRatio) / step) * step, limit, long);
}

function layOut() {
  // At 100%, one pixel of the picture is exactly one of the screen.
  const snap = (/** @type {number} */ length) => Math.round(length * devicePixelRatio) / devicePixelRatio;
  scale = zoomed ? 1 / devicePixelRatio : fittingScale(size);
  const width = Math.min(size.width, Math.round(stage.clientWidth / scale));
  const height = Math.min(size.height, Math.round(stage.clientHeight / scale));
  centre = { x: clamp(centre.x, width / 2, size.width - width / 2), y: clamp(centre.y, height / 2, size.height - height / 2) };
  visible = { x: Math.round(centre.x - width / 2), y: Math.round(centre.y - height / 2), width, height };
  place(view, {
    left: snap((stage.clientWidth - width * scale) / 2), top: snap((stage.clientHeight - height * scale) / 2),
    width: snap(width * scale), height: snap(height * scale),
    "--left": -visible.x * scale, "--top": -visible.y * scale, "--width": snap(size.width * scale), "--height": snap(size.height * scale),
  });
  view.classList.toggle("zoomed", zoomed);
  view.classList.toggle("brushing", brushing);
  view.classList.toggle("split", view.classList.contains("graded") && !brushing);
  zoomButton.ariaPressed = String(zoomed);
}

/**
 * Shows reduced copies of a picture. With no after, there is nothing to compare.
 * @param {Size} picture
 * @param {HTMLImageElement} before
 * @param {HTMLImageElement | undefined} after
 */
export function show(picture, before, after) {
  if (picture.width !== size.width || picture.height !== size.height) centre = { x: picture.width / 2, y: picture.height / 2 };
  size = picture;
  if (!before.isConnected) frames.before.replaceChildren(before);
  if (!after?.isConnected) frames.after.replaceChildren(...(after ? [after] : []));
  view.classList.toggle("graded", after !== undefined);
  view.hidden = false;
  layOut();
}

/** Returns the part to fetch at full size and without loss, if any. */
export function wantedDetail() {
  return zoomed ? visible : undefined;
}

/**
 * Lays a part at full size over the reduced copy.
 * @param {"before" | "after"} side
 * @param {Point & Size} part
 * @param {HTMLImageElement} image
 */
export function showDetail(side, part, image) {
  image.className = "detail";
  const pixel = 1 / devicePixelRatio;
  place(image, { left: part.x * pixel, top: part.y * pixel, width: part.width * pixel, height: part.height * pixel });
  frames[side].querySelector(".detail")?.remove();
  frames[side].append(image);
}

/**
 * Returns the point of the picture that is under the pointer.
 * @param {MouseEvent} event
 */
export function pointAt(event) {
  const box = view.getBoundingClientRect();
  return { x: visible.x + (event.clientX - box.left) / scale, y: visible.y + (event.clientY - box.top) / scale };
}

export function geometry() {
  return { size, visible, scale };
}

/** @param {boolean} on While it is on, the brush has the pointer and the arrow keys. */
export function setBrushing(on) {
  if (brushing === on) return;
  brushing = on;
  layOut();
}

/** @param {Point} [at] */
export function toggleZoom(at) {
  zoomed = !zoomed;
  centre = at ?? { x: size.width / 2, y: size.height / 2 };
  for (const detail of view.querySelectorAll(".detail")) detail.remove();
  layOut();
  moved();
}

/** @type {(right: number, down: number) => void} Moves the view over the picture, by CSS pixels. */
export function pan(right, down) {
  centre = { x: centre.x + right / scale, y: centre.y + down / scale };
  layOut();
  moved();
}

/** @param {number} percent */
function split(percent) {
  const at = clamp(percent, 0, 100);
  divider.ariaValueNow = at.toFixed(0);
  view.style.setProperty("--split", `${at}%`);
}

/** @param {PointerEvent} event */
function splitAt(event) {
  const box = view.getBoundingClientRect();
  split((100 * (event.clientX - box.left)) / box.width);
}

/** @param {PointerEvent} down */
function press(down) {
  if (down.button !== 0 || brushing) return;
  if (!zoomed || down.target === divider) {
    drag(view, down, splitAt);
    return;
  }
  let last = down;
  drag(view, down, (event) => {
    pan(last.clientX - event.clientX, last.clientY - event.clientY);
    last = event;
  });
}

/** @param {KeyboardEvent} event */
function key(event) {
  const arrow = arrows[event.key];
  if (event.target === divider) {
    const step = arrow ? 2 * (arrow[0] - arrow[1]) : { Home: -100, End: 100, PageDown: -10, PageUp: 10 }[event.key];
    if (step === undefined) return;
    split(Number(divider.ariaValueNow) + step);
  } else if (arrow && zoomed && !brushing) {
    pan(80 * arrow[0], 80 * arrow[1]);
  } else {
    return;
  }
  event.preventDefault();
}

/** @param {() => void} changed Is called when another part or size of the picture is wanted. */
export function watchStage(changed) {
  moved = changed;
  split(50);
  view.addEventListener("pointerdown", press);
  view.addEventListener("keydown", key);
  view.addEventListener("dblclick", (event) => brushing || toggleZoom(pointAt(event)));
  view.addEventListener("wheel", (event) => {
    if (!zoomed || event.ctrlKey) return;
    event.preventDefault();
    pan(event.deltaX, event.deltaY);
  }, { passive: false });
  zoomButton.addEventListener("click", () => toggleZoom());
  new ResizeObserver(() => pan(0, 0)).observe(stage);
}
