// A mask's pixels, and soft strokes on them.

import { clamp } from "./dom.js";

/** @typedef {import("./stage.js").Point} Point */

// otcolor stretches a mask smoothly, so a soft one needs no more than this.
const longSide = 1536;
const undoSteps = 30;

export class Mask {
  /** @type {Uint8Array<ArrayBuffer> | undefined} From 0 to 255, row by row. Undefined is no mask. */
  weights;
  /** @type {(Uint8Array<ArrayBuffer> | undefined)[]} */
  #history = [];

  /**
   * @param {import("./stage.js").Size} picture
   * @param {ArrayBuffer} saved
   */
  constructor(picture, saved) {
    this.scale = Math.min(1, longSide / Math.max(picture.width, picture.height));
    this.width = Math.max(1, Math.round(picture.width * this.scale));
    this.height = Math.max(1, Math.round(picture.height * this.scale));
    if (saved.byteLength === this.width * this.height) this.weights = new Uint8Array(saved);
  }

  /** @param {Uint8Array<ArrayBuffer> | undefined} weights */
  replace(weights) {
    this.#history = [...this.#history, this.weights].slice(-undoSteps);
    this.weights = weights;
  }

  get canUndo() {
    return this.#history.length > 0;
  }

  undo() {
    if (this.canUndo) this.weights = this.#history.pop();
  }

  /**
   * Begins a stroke towards a level. The first one starts from the opposite, so
   * that it is all that is graded or all that is left alone. The function that is
   * returned draws a line between two points of the picture, and gives the box
   * of the mask that changed.
   * @param {0 | 255} level
   * @param {number} radius In the picture's pixels.
   * @param {number} softness The share of the radius over which the brush fades.
   */
  stroke(level, radius, softness) {
    const base = this.weights ?? new Uint8Array(this.width * this.height).fill(255 - level);
    const weights = base.slice();
    this.replace(weights);
    const reach = Math.max(1, radius * this.scale), fade = Math.max(1, softness * reach);

    return (/** @type {Point} */ from, /** @type {Point} */ to) => {
      const [ax, ay, bx, by] = [from.x, from.y, to.x, to.y].map((length) => length * this.scale - 0.5);
      const left = Math.max(0, Math.floor(Math.min(ax, bx) - reach)), right = Math.min(this.width, Math.ceil(Math.max(ax, bx) + reach));
      const top = Math.max(0, Math.floor(Math.min(ay, by) - reach)), bottom = Math.min(this.height, Math.ceil(Math.max(ay, by) + reach));
      const dx = bx - ax, dy = by - ay, squared = dx * dx + dy * dy || 1;
      for (let y = top; y < bottom; y++) {
        for (let x = left; x < right; x++) {
          const along = clamp(((x - ax) * dx + (y - ay) * dy) / squared, 0, 1);
          const distance = Math.sqrt((x - ax - along * dx) ** 2 + (y - ay - along * dy) ** 2);
          const depth = clamp((reach - distance) / fade, 0, 1), i = y * this.width + x;
          const value = Math.round(base[i] + (level - base[i]) * depth * depth * (3 - 2 * depth));
          // A stroke does not build up on itself, so its edge is as soft at any speed.
          weights[i] = level ? Math.max(weights[i], value) : Math.min(weights[i], value);
        }
      }
      return { left, top, right, bottom };
    };
  }
}
