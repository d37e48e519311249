// Joins the parts of the page. Each changes the shoot, and all then draw themselves from it.

import { chooseTool, liftBrush, resizeBrush, updateBrush, watchBrush } from "./brush.js";
import { updateDownloads, watchDownloads } from "./downloads.js";
import { updateEyedropper, watchEyedropper } from "./eyedropper.js";
import { travel, updateHistory, watchHistory } from "./history.js";
import { updateMessages } from "./messages.js";
import { refreshPreview, updatePreview } from "./preview.js";
import { referenceRecipes, updateReferences, watchReferences } from "./references.js";
import { updateSettings, watchSettings } from "./settings.js";
import { watchShoot } from "./shoot.js";
import { toggleZoom, view, watchStage } from "./stage.js";
import { stripRecipes, updateStrip, watchStrip } from "./strip.js";
import { loadThumbnails, watchThumbnails } from "./thumbnails.js";
import { updateUploads, watchUploads } from "./uploads.js";

function update() {
  updateHistory();
  updateStrip();
  updatePreview();
  updateReferences();
  updateSettings();
  updateBrush();
  updateEyedropper();
  updateUploads();
  updateDownloads();
  updateMessages();
  loadThumbnails();
}

/** @param {string} name */
function takeUp(name) {
  if (view.hidden) return;
  chooseTool(name);
  view.focus({ preventScroll: true });
}

/** @param {"undo" | "redo"} way */
function goBy(way) {
  liftBrush();
  travel(way);
}

/** @type {Record<string, (() => void) | undefined>} */
const shortcuts = {
  z: () => view.hidden || toggleZoom(),
  b: () => takeUp("paint"),
  e: () => takeUp("erase"),
  escape: () => chooseTool("none"),
  "[": () => resizeBrush(-1),
  "]": () => resizeBrush(1),
  "control+z": () => goBy("undo"),
  "control+shift+z": () => goBy("redo"),
  "control+y": () => goBy("redo"),
};

document.addEventListener("keydown", (event) => {
  const modifiers = event.ctrlKey || event.metaKey ? `control+${event.shiftKey ? "shift+" : ""}` : "";
  const action = shortcuts[modifiers + event.key.toLowerCase()];
  if (!action || event.altKey || event.target instanceof HTMLSelectElement || document.querySelector("dialog[open]")) return;
  event.preventDefault();
  action();
});

watchSettings();
watchStage(refreshPreview);
watchBrush();
watchEyedropper();
watchHistory();
watchStrip();
watchReferences();
watchDownloads();
watchUploads(update);
watchThumbnails(() => [...referenceRecipes(), ...stripRecipes()], () => {
  updateReferences();
  updateStrip();
});
watchShoot(update);
