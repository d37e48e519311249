// The settings. They live in the form, whose controls are named as the flags are.

import { create, find } from "./dom.js";

const form = find("settings", HTMLFormElement);
const controls = [...form.elements].filter((e) => e instanceof HTMLInputElement || e instanceof HTMLSelectElement);
const sliders = [...document.querySelectorAll("input")].filter((input) => input.type === "range");
const defaults = new FormData(form);

/**
 * Returns the flags that differ from their defaults, as a query.
 * @param {"look" | "all"} which "look" leaves out those that shape only the file.
 */
export function flags(which) {
  const query = new URLSearchParams();
  const values = new FormData(form);
  for (const { name, dataset } of controls) {
    const value = values.get(name);
    if (typeof value === "string" && value !== defaults.get(name) && (which === "all" || !("output" in dataset))) query.set(name, value);
  }
  return query.toString();
}

/** @param {URLSearchParams} query */
function restore(query) {
  for (const control of controls) {
    const value = query.get(control.name) ?? defaults.get(control.name);
    if (control instanceof HTMLInputElement && control.type !== "range") control.checked = control.value === value;
    else control.value = String(value);
  }
}

/** Brings the figures and hints beside the controls up to date. */
function label() {
  for (const slider of sliders) {
    const { valueAsNumber: value, min, max } = slider;
    slider.ariaValueText = max === "1" ? `${Math.round(100 * value)}%` : String(value);
    slider.previousElementSibling?.replaceChildren(slider.ariaValueText);
    slider.style.setProperty("--filled", `${(100 * (value - Number(min))) / (Number(max) - Number(min))}%`);
  }
  find("match-hint", HTMLElement).textContent = form.querySelector("[name=match]:checked")?.getAttribute("data-hint") ?? "";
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

/** @param {() => void} changed */
export function watchSettings(changed) {
  const update = () => {
    label();
    sessionStorage.setItem(location.pathname, flags("all")); // to outlast a reload
    changed();
  };
  for (const slider of sliders) {
    slider.before(create("span", { className: "value", ariaHidden: "true" }));
    slider.addEventListener("dblclick", () => slide(slider, Number(slider.defaultValue)));
    slider.addEventListener("input", label);
  }
  for (const control of controls) control.addEventListener("input", update);
  const more = find("more", HTMLDetailsElement);
  more.addEventListener("toggle", () => more.scrollIntoView({ block: "nearest" }));
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("reset", (event) => {
    event.preventDefault();
    restore(new URLSearchParams());
    update();
  });
  restore(new URLSearchParams(sessionStorage.getItem(location.pathname) ?? ""));
  label();
}
