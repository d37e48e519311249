// Work in the background: how it is shown, reported and kept up to date.

import { Problem } from "./api.js";
import { create, find } from "./dom.js";

const messages = find("messages", HTMLElement);

/**
 * Shows a message until it is dismissed, unless it is already on show.
 * @param {"error" | "warning"} kind
 * @param {string} text
 */
export function say(kind, text) {
  if ([...messages.querySelectorAll("p")].some((p) => p.textContent === text)) return;
  const dismiss = create("button", { type: "button", className: "quiet", ariaLabel: "Dismiss" }, "×");
  const message = create("div", { className: kind }, create("strong", {}, kind === "error" ? "Error" : "Note"), create("p", {}, text), dismiss);
  dismiss.addEventListener("click", () => message.remove());
  messages.append(message);
}

/** @param {string[] | undefined} warnings */
export function warn(warnings) {
  for (const warning of warnings ?? []) say("warning", warning);
}

export function clearMessages() {
  messages.replaceChildren();
}

let running = 0;

/**
 * Runs a task, with the page marked as busy, and reports its failure.
 * @param {() => Promise<unknown>} task
 */
export async function work(task) {
  running++;
  document.body.ariaBusy = "true";
  try {
    await task();
  } catch (error) {
    if (error instanceof DOMException && error.name === "AbortError") return;
    say("error", error instanceof Error ? error.message : String(error));
    if (!(error instanceof Problem)) reportError(error);
  } finally {
    document.body.ariaBusy = String(--running > 0);
  }
}

/** Returns a function like work, whose tasks run one at a time and in order. */
export function queue() {
  let last = Promise.resolve();
  return (/** @type {() => Promise<unknown>} */ task) => {
    const previous = last;
    return (last = work(() => previous.then(task)));
  };
}

// Changes that come closer together than this, in milliseconds, are one movement.
const pause = 60;

/**
 * Keeps the result of a task up to date, with one run at a time. During a
 * movement each run finishes, or nothing would be seen until it stopped, and the
 * changes meanwhile become one. Once it pauses, a stale run is cancelled.
 */
export class Follower {
  #task;
  /** @type {AbortController | undefined} */
  #run;
  #stale = false;
  #timer = 0;
  #lastChange = -Infinity;

  /** @param {(signal: AbortSignal) => Promise<void>} task */
  constructor(task) {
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
    work(() => this.#task(run.signal).finally(() => {
      this.#run = undefined;
      if (this.#stale) this.#start();
    }));
  }
}
