// The settings' controls. They show those of the selected photo, and change
// either the shoot's or, if the photo has its own, those.

import { create, find, setText } from "./dom.js";
import { perform } from "./history.js";
import { controls, defaults } from "./recipe.js";
import { change, changeEdit, current, editOf, photos, settingsOf } from "./shoot.js";

const form = find("settings", HTMLFormElement);
const own = find("own", HTMLInputElement);
const repaint = find("repaint", HTMLInputElement);
const sliders = [...document.querySelectorAll("input")].filter((input) => input.type === "range");

/** @param {HTMLInputElement | HTMLSelectElement} control */
const tickable = (control) => (control instanceof HTMLInputElement && control.type !== "range" ? control : undefined);

/** @type {number | undefined} What otcolor chose for Repaint, which its slider shows while the user has not. */
let chosenRepaint;
const isAutomatic = (/** @type {HTMLInputElement} */ slider) => slider === repaint && !settingsOf(current()?.id).repaint;

/** @param {HTMLInputElement} slider */
function label(slider) {
  const { valueAsNumber: value, min, max } = slider;
  const amount = max === "1" ? `${Math.round(100 * value)}%` : String(value);
  slider.ariaValueText = isAutomatic(slider) ? `Auto${chosenRepaint === undefined ? "" : `, ${amount}`}` : amount;
  if (slider.previousElementSibling) setText(slider.previousElementSibling, slider.ariaValueText);
  slider.style.setProperty("--filled", `${(100 * (value - Number(min))) / (Number(max) - Number(min))}%`);
}

export function updateSettings() {
  const id = current()?.id, values = { ...defaults, ...settingsOf(id) }, ownValues = editOf(id).settings;
  for (const control of controls) {
    const value = values[control.name] || (control === repaint ? String(chosenRepaint ?? 0) : ""), box = tickable(control);
    if (box) box.checked = box.value === value;
    else if (control.value !== value) control.value = value;
    control.closest(control.type === "radio" ? "fieldset" : "label")?.classList.toggle("own", control.name in (ownValues ?? {}));
  }
  sliders.forEach(label);
  setText(find("match-hint", HTMLElement), form.querySelector("[name=match]:checked")?.getAttribute("data-hint") ?? "");
  find("repaint-auto", HTMLElement).hidden = isAutomatic(repaint);
  find("chain-label", HTMLElement).hidden = values.match !== "light" || photos().length < 2;
  own.checked = Boolean(ownValues);
  find("own-label", HTMLElement).hidden = photos().length < 2 && !ownValues;
  setText(find("reset-settings", HTMLElement), ownValues ? "Reset this photo" : "Reset settings");
}

/** @param {number | undefined} value The Repaint of the result that is on show, if that is a look. */
export function showRepaint(value) {
  chosenRepaint = value;
  updateSettings();
}

/** @type {Map<string, string[]>} */
const idleFlags = new Map();

/**
 * Says beside the controls of these flags that they have no effect.
 * @param {string} topic Each has a list of its own, which this replaces.
 * @param {string[]} flags
 */
export function markIdle(topic, flags) {
  const idle = [...idleFlags.set(topic, flags).values()].flat();
  for (const { name, parentElement: label } of controls) {
    const note = label?.querySelector(".idle");
    if (!idle.includes(name)) note?.remove();
    else if (!note) label?.insertBefore(create("span", { className: "idle" }, "no effect here"), label.querySelector(".value"));
  }
}

/**
 * @param {string} flag
 * @param {string} value
 */
function set(flag, value) {
  const id = current()?.id ?? 0;
  change((shoot) => {
    const edit = shoot.edits[id];
    if (edit?.settings) shoot.edits[id] = { ...edit, settings: { ...edit.settings, [flag]: value } };
    else shoot.settings[flag] = value;
  });
}

function reset() {
  const photo = current();
  if (photo && editOf(photo.id).settings) perform({ photo: photo.id, what: "resetting this photo's settings", edit: { settings: null } });
  else change((shoot) => (shoot.settings = {}));
}

/**
 * Moves a slider as the user would.
 * @param {HTMLInputElement} slider
 * @param {number} value
 */
export function slide(slider, value) {
  slider.valueAsNumber = value;
  slider.dispatchEvent(new Event("input", { bubbles: true }));
}

export function watchSettings() {
  for (const slider of sliders) {
    slider.before(create("span", { className: "value", ariaHidden: "true" }));
    slider.addEventListener("dblclick", () => (slider.name ? set(slider.name, defaults[slider.name]) : slide(slider, Number(slider.defaultValue))));
    slider.addEventListener("input", () => label(slider));
    label(slider);
  }
  for (const control of controls) {
    control.addEventListener("input", () => set(control.name, tickable(control)?.checked === false ? "" : control.value));
  }
  own.addEventListener("input", () => (own.checked ? changeEdit(current()?.id ?? 0, { settings: {} }) : reset()));
  find("repaint-auto", HTMLElement).addEventListener("click", () => {
    set("repaint", "");
    repaint.focus();
  });
  const more = find("more", HTMLDetailsElement);
  more.addEventListener("toggle", () => more.scrollIntoView({ block: "nearest" }));
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("reset", (event) => {
    event.preventDefault();
    reset();
  });
}
