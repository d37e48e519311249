// Keeps the view true to the source, the reference, the mask and the settings.

import { album } from "./album.js";
import { ask, askImage, Problem } from "./api.js";
import { brushOn } from "./brush.js";
import { find } from "./dom.js";
import { Mask } from "./mask.js";
import { flags } from "./settings.js";
import { previewSide, show, showDetail, view, wantedDetail } from "./stage.js";
import { Follower, warn } from "./work.js";

/** @typedef {{path: string, image: HTMLImageElement, findings: string}} Fetched */
/** @typedef {{id: number, name: string, width: number, height: number, space: string, sampleOnly: boolean, mask: Mask}} Source */

/** @type {{source: Source, before: Fetched, after?: Fetched} | undefined} */
let shown;
/** @type {{before?: Fetched, after?: Fetched}} */
const details = {};
let maskVersion = 0;

/**
 * Fetches a picture, unless it is the one in hand.
 * @param {string} path
 * @param {Fetched | undefined} inHand
 * @param {AbortSignal} signal
 * @returns {Promise<Fetched>}
 */
async function refetch(path, inHand, signal) {
  return path === inHand?.path && inHand.image.isConnected ? inHand : { path, ...(await askImage(path, signal)) };
}

/** Returns a query that changes whenever the result would. */
const look = () => `reference=${album.reference?.id}&mask=${maskVersion}&${flags("look")}`;

/**
 * @param {import("./album.js").Entry} entry
 * @param {AbortSignal} signal
 * @returns {Promise<Source>}
 */
async function open({ id, name }, signal) {
  const about = await (await ask(`sources/${id}`, { signal })).json();
  const mask = await (await ask(`sources/${id}/mask`, { signal })).arrayBuffer();
  warn(about.warnings);
  return { ...about, id, name, mask: new Mask(about, mask) };
}

/**
 * @param {string} text
 * @param {"" | "prompt" | "error"} kind
 */
function report(text, kind) {
  const line = find("findings", HTMLElement);
  if (line.textContent !== text) line.textContent = line.title = text;
  line.className = kind;
}

/** @param {typeof shown} next */
function present(next) {
  const source = next?.source;
  if (next) show(next.source, next.before.image, next.after?.image);
  else view.hidden = true;
  if (source !== shown?.source) brushOn(source);
  find("caption", HTMLElement).textContent = source ? [source.name, `${source.width} × ${source.height}`, source.space].filter(Boolean).join(" · ") : "";
  shown = next;
}

const whole = new Follower(async (signal) => {
  const { current, reference } = album;
  if (!current) return present(undefined);
  /** @type {typeof shown} */
  let next;
  try {
    const source = current.id === shown?.source.id ? shown.source : await open(current, signal);
    const path = (/** @type {string} */ side) => `sources/${source.id}/${side}?side=${previewSide(source)}`;
    next = { source, before: await refetch(path("before"), shown?.before, signal) };
    if (reference) next.after = await refetch(`${path("after")}&${look()}`, shown?.after, signal);
    if (next.after) report(next.after.findings, "");
    else report("Now add a reference: the photo whose colours to take.", "prompt");
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    report(error.message, "error");
  }
  present(next);
  if (!whole.stale) sharp.update();
});

// At 100%, the part in view follows at full size once the reduced copy is current.
const sharp = new Follower(async (signal) => {
  const part = wantedDetail(), source = shown?.source;
  if (!part || !source) return;
  const box = `x=${part.x}&y=${part.y}&width=${part.width}&height=${part.height}`;
  for (const side of /** @type {const} */ (["after", "before"])) {
    if (!shown?.[side]) continue;
    const path = `sources/${source.id}/${side}?${box}${side === "after" ? `&${look()}` : ""}`;
    details[side] = await refetch(path, details[side], signal);
    showDetail(side, part, details[side].image);
  }
});

export function updatePreview() {
  sharp.cancel();
  whole.update();
}

export function noteNewMask() {
  maskVersion++;
}
