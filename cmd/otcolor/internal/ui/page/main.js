// Joins the parts of the page.

import { watchAlbum } from "./album.js";
import { chooseTool, resizeBrush, undo, watchBrush } from "./brush.js";
import { updateDownloads, watchDownloads } from "./downloads.js";
import { noteNewMask, updatePreview } from "./preview.js";
import { watchSettings } from "./settings.js";
import { toggleZoom, view, watchStage } from "./stage.js";

function update() {
  updatePreview();
  updateDownloads();
}

/** @param {string} name */
function takeUp(name) {
  chooseTool(name);
  view.focus({ preventScroll: true });
}

/** @type {Record<string, (() => void) | undefined>} */
const shortcuts = {
  z: () => toggleZoom(),
  b: () => takeUp("paint"),
  e: () => takeUp("erase"),
  escape: () => chooseTool("none"),
  "[": () => resizeBrush(-1),
  "]": () => resizeBrush(1),
  "control+z": undo,
};

document.addEventListener("keydown", (event) => {
  const action = shortcuts[(event.ctrlKey || event.metaKey ? "control+" : "") + event.key.toLowerCase()];
  if (!action || view.hidden || event.altKey || event.target instanceof HTMLSelectElement) return;
  event.preventDefault();
  action();
});

watchSettings(update);
watchStage(updatePreview);
watchBrush(() => {
  noteNewMask();
  update();
});
watchDownloads();
watchAlbum(update);
