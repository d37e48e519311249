// Work in the background: how it is shown, reported and kept up to date.

import { Offline, Problem } from "./api.js";
import { error, tell } from "./messages.js";

let running = 0;

/**
 * Runs a task, with the page marked as busy. Its failure is shown until another
 * task of its topic succeeds.
 * @param {string} topic
 * @param {() => Promise<unknown>} task
 */
export async function work(topic, task) {
  running++;
  document.body.ariaBusy = "true";
  try {
    await task();
    tell(`${topic} failed`, []);
  } catch (fault) {
    if (fault instanceof DOMException && fault.name === "AbortError") return;
    // The shoot is what is asked for next, and so what finds the server again.
    tell(`${fault instanceof Offline ? "shoot" : topic} failed`, [error(fault instanceof Error ? fault.message : String(fault))]);
    if (!(fault instanceof Problem || fault instanceof Offline)) reportError(fault);
  } finally {
    document.body.ariaBusy = String(--running > 0);
  }
}

// Changes that come closer together than this, in milliseconds, are one movement.
const pause = 60;

/**
 * Keeps the result of a task up to date, with one run at a time. During a
 * movement each run finishes, or nothing would be seen until it stopped, and the
 * changes meanwhile become one. Once it pauses, a stale run is cancelled.
 */
export class Follower {
  #topic;
  #task;
  /** @type {AbortController | undefined} */
  #run;
  #stale = false;
  #timer = 0;
  #lastChange = -Infinity;

  /**
   * @param {string} topic
   * @param {(signal: AbortSignal) => Promise<void>} task
   */
  constructor(topic, task) {
    this.#topic = topic;
    this.#task = task;
  }

  get stale() {
    return this.#stale;
  }

  update() {
    const moving = performance.now() - this.#lastChange < pause;
    this.#lastChange = performance.now();
    this.#stale = true;
    const run = this.#run;
    clearTimeout(this.#timer);
    if (!run) this.#start();
    else if (moving) this.#timer = setTimeout(() => run.abort(), pause);
    else run.abort();
  }

  cancel() {
    this.#stale = false;
    this.#run?.abort();
  }

  #start() {
    const run = (this.#run = new AbortController());
    this.#stale = false;
    work(this.#topic, () => this.#task(run.signal).finally(() => {
      this.#run = undefined;
      if (this.#stale) this.#start();
    }));
  }
}
