// A mask's pixels, and soft strokes on them.

import { store } from "./api.js";
import { clamp } from "./dom.js";
import { work } from "./work.js";

/** @typedef {import("./stage.js").Point} Point */

// otcolor stretches a mask smoothly, so a soft one needs no more than this.
const longSide = 1536;

export class Mask {
  /** @type {Uint8Array<ArrayBuffer> | undefined} From 0 to 255, row by row. Undefined is no mask. */
  weights;

  /**
   * @param {import("./stage.js").Size} picture
   * @param {ArrayBuffer} [saved]
   */
  constructor(picture, saved) {
    this.scale = Math.min(1, longSide / Math.max(picture.width, picture.height));
    this.width = Math.max(1, Math.round(picture.width * this.scale));
    this.height = Math.max(1, Math.round(picture.height * this.scale));
    if (saved?.byteLength === this.width * this.height) this.weights = new Uint8Array(saved);
  }

  /**
   * Begins a stroke that adds to the mask or takes from it. The first one starts
   * from the opposite, so that it is all that is graded or all that is left alone.
   * The function that is returned moves the brush to a point of the picture, and
   * gives the box of the mask that changed, if it touched any.
   *
   * A pixel gains paint as the brush comes nearer and none as it leaves. So one pass
   * is as soft at any speed, the edges of passes side by side add up and leave
   * no streak, and erasing along a stroke takes off just what it put on.
   * @param {1 | -1} sign
   * @param {number} radius In the picture's pixels.
   * @param {number} softness The share of the radius over which the brush fades.
   */
  stroke(sign, radius, softness) {
    const levels = new Float32Array(this.width * this.height);
    if (this.weights) levels.set(this.weights);
    else if (sign < 0) levels.fill(255);
    const weights = new Uint8Array(levels);
    const reach = Math.max(1, radius * this.scale), fade = Math.max(1, softness * reach);
    const cover = (/** @type {number} */ dx, /** @type {number} */ dy) => {
      const depth = clamp((reach - Math.sqrt(dx * dx + dy * dy)) / fade, 0, 1);
      return depth * depth * (3 - 2 * depth);
    };
    /** @type {Point | undefined} */
    let last;

    return (/** @type {Point} */ to) => {
      const from = last;
      last = to;
      const [ax, ay, bx, by] = [(from ?? to).x, (from ?? to).y, to.x, to.y].map((length) => length * this.scale - 0.5);
      const left = Math.max(0, Math.floor(Math.min(ax, bx) - reach)), right = Math.min(this.width, Math.ceil(Math.max(ax, bx) + reach));
      const top = Math.max(0, Math.floor(Math.min(ay, by) - reach)), bottom = Math.min(this.height, Math.ceil(Math.max(ay, by) + reach));
      if (right <= left || bottom <= top) return undefined;
      const dx = bx - ax, dy = by - ay, squared = dx * dx + dy * dy || 1;
      for (let y = top; y < bottom; y++) {
        for (let x = left; x < right; x++) {
          const along = clamp(((x - ax) * dx + (y - ay) * dy) / squared, 0, 1), i = y * this.width + x;
          const gain = cover(x - ax - along * dx, y - ay - along * dy) - (from ? cover(x - ax, y - ay) : 0);
          levels[i] = clamp(levels[i] + sign * 255 * gain, 0, 255);
          weights[i] = Math.round(levels[i]);
        }
      }
      this.weights = weights;
      return { left, top, right, bottom };
    };
  }
}

/**
 * Sends a mask as it now is to the server, and returns the id that names it from now on.
 * @param {Mask} mask
 */
export function storeMask({ weights, width }) {
  const id = crypto.randomUUID();
  work("stroke", () => store(`masks/${id}?width=${width}`, new Blob([weights ?? ""])));
  return id;
}
