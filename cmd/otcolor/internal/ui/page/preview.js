// Keeps the view true to the selected photo's recipe.

import { askImage, Problem } from "./api.js";
import { brushOn } from "./brush.js";
import { create, find, setText } from "./dom.js";
import { inPageTerms, tell, warning } from "./messages.js";
import { originalOf, recipeOf } from "./recipe.js";
import { markIdle, showRepaint } from "./settings.js";
import { current, reference, synchronize } from "./shoot.js";
import { previewSide, show, showDetail, view, wantedDetail } from "./stage.js";
import { beforeThumbnails, thumbnailOf } from "./thumbnails.js";
import { Follower } from "./work.js";

/** @typedef {import("./shoot.js").Picture} Picture */
/** @typedef {{path?: string, image: HTMLImageElement, notes: import("./api.js").Notes}} Fetched */

/** @type {{photo: Picture, before: Fetched, after?: Fetched} | undefined} */
let shown;
/** @type {{before?: Fetched, after?: Fetched}} */
const details = {};
/** @type {{key?: string, recipe?: string}} What the view has, or is on its way to. */
let wanted = {};

/**
 * Fetches a view, unless it is the one in hand.
 * @param {string} query
 * @param {Fetched | undefined} inHand
 * @param {AbortSignal} signal
 * @returns {Promise<Fetched>}
 */
async function refetch(query, inHand, signal) {
  const path = `view?${query}`;
  return path === inHand?.path && inHand.image.isConnected ? inHand : { path, ...(await askImage(path, signal)) };
}

/**
 * @param {string} text
 * @param {"" | "prompt" | "error"} kind
 */
function report(text, kind) {
  const line = find("findings", HTMLElement);
  setText(line, text);
  line.className = kind;
}

/** @param {typeof shown} next */
function present(next) {
  shown = next;
  const notes = next?.after?.notes ?? next?.before.notes;
  if (next) show(next.before.notes, next.before.image, next.after?.image);
  else view.hidden = true;
  brushOn(next && { id: next.photo.id, width: next.before.notes.width, height: next.before.notes.height });
  setText(find("caption", HTMLElement), [current()?.name, notes && `${notes.width} × ${notes.height}`, notes?.space].filter(Boolean).join(" · "));
  find("zoom", HTMLElement).hidden = !current();
  tell("picture", notes?.warnings?.map((text) => warning(text)) ?? []);
  markIdle("pair", notes?.idle ?? []);
  showRepaint(notes?.repaint);
}

/**
 * Puts a photo's thumbnails in the view at once, or else nothing, so that no
 * other photo can be taken for it or painted on.
 * @param {Picture | undefined} photo
 */
function standIn(photo) {
  const enlarged = (/** @type {string} */ recipe) => {
    const { url, notes } = thumbnailOf(recipe) ?? {};
    return notes && { image: create("img", { alt: "", src: url }), notes };
  };
  const before = photo && enlarged(originalOf(photo));
  present(before && { photo, before, after: reference() && enlarged(recipeOf(photo, "look")) });
  report("", "");
}

/** @param {string} [recipe] */
const chainIn = (recipe) => new URLSearchParams(recipe).get("chain");

const whole = new Follower("view", (signal) => beforeThumbnails(async () => {
  const photo = current();
  if (!photo) return;
  const original = originalOf(photo), recipe = reference() && recipeOf(photo, "look");
  /** @type {typeof shown} */
  let next;
  try {
    // A first glimpse tells the picture's size, and so what size of view suits it.
    const glimpse = shown ?? { photo, before: await refetch(`${original}&side=256`, undefined, signal) };
    if (!shown) present(glimpse);
    const side = `&side=${previewSide(glimpse.before.notes)}`;
    next = { photo, before: await refetch(original + side, shown?.before, signal) };
    if (recipe && chainIn(recipe) && chainIn(recipe) !== chainIn(shown?.after?.path)) report("Comparing the photos…", "");
    if (recipe) next.after = await refetch(recipe + side, shown?.after, signal);
    if (next.after) report(inPageTerms(next.after.notes.findings ?? ""), "");
    else report("Now add a reference: the photo whose colours to take.", "prompt");
  } catch (error) {
    signal.throwIfAborted();
    if (!(error instanceof Problem)) throw error;
    report(inPageTerms(error.message), "error");
    synchronize(); // in case a file has changed
  }
  present(next);
  if (!whole.stale) sharp.update();
}));

// At 100%, the part in view follows at full size once the reduced copy is current.
const sharp = new Follower("detail", async (signal) => {
  const part = wantedDetail();
  if (!part || !shown) return;
  const box = `&x=${part.x}&y=${part.y}&width=${part.width}&height=${part.height}`;
  const recipes = { after: shown.after && recipeOf(shown.photo, "look"), before: originalOf(shown.photo) };
  await beforeThumbnails(async () => {
    for (const side of /** @type {const} */ (["after", "before"])) {
      if (!recipes[side]) continue;
      details[side] = await refetch(recipes[side] + box, details[side], signal);
      showDetail(side, part, details[side].image);
    }
  });
});

/** Fetches what another part or size of the picture needs. */
export function refreshPreview() {
  sharp.cancel();
  whole.update();
}

export function updatePreview() {
  const photo = current(), was = wanted;
  wanted = { key: photo?.key, recipe: photo && recipeOf(photo, "look") };
  if (wanted.key !== was.key) {
    whole.cancel();
    standIn(photo);
  }
  if (wanted.recipe !== was.recipe) refreshPreview();
}
