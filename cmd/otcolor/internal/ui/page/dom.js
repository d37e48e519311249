// Small helpers for the document. Text only ever reaches it as text.

/**
 * Returns the element with an id, checked to be of the given type.
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function find(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new TypeError(`#${id} is no ${type.name}`);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} properties
 * @param {(Node | string)[]} children
 */
export function create(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * Sets lengths in CSS pixels.
 * @param {HTMLElement} element
 * @param {Record<string, number>} lengths
 */
export function place(element, lengths) {
  for (const [property, length] of Object.entries(lengths)) element.style.setProperty(property, `${length}px`);
}

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

/** @type {Record<string, [number, number] | undefined>} */
export const arrows = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/**
 * Follows the pointer that has just gone down on an element, until it lifts.
 * @param {HTMLElement} element
 * @param {PointerEvent} down
 * @param {(event: PointerEvent) => void} move
 * @param {() => void} [end]
 */
export function drag(element, down, move, end) {
  const done = new AbortController();
  element.setPointerCapture(down.pointerId);
  element.addEventListener("pointermove", (event) => event.pointerId === down.pointerId && move(event), { signal: done.signal });
  element.addEventListener("lostpointercapture", () => {
    done.abort();
    end?.();
  }, { signal: done.signal });
}

/**
 * Sets an element's text, unless it has it, so that a screen reader does not repeat it.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Returns a value that this tab keeps across a reload.
 * @template T
 * @param {string} name
 * @param {T} initial
 * @returns {{get: () => T, set: (value: T) => void}}
 */
export function kept(name, initial) {
  const key = location.pathname + name;
  let value = JSON.parse(sessionStorage.getItem(key) ?? "null") ?? initial;
  return { get: () => value, set: (next) => sessionStorage.setItem(key, JSON.stringify((value = next))) };
}

/**
 * Gives a list one item for each key, in order, and keeps the items that it has.
 * @template {{item: HTMLElement}} T
 * @param {HTMLElement} list
 * @param {Map<number, T>} items
 * @param {number[]} keys
 * @param {(key: number) => T} make
 */
export function arrange(list, items, keys, make) {
  const wanted = new Set(keys);
  for (const [key, { item }] of items) {
    if (wanted.has(key)) continue;
    item.remove();
    items.delete(key);
  }
  let next = list.firstElementChild;
  for (const key of keys) {
    const made = items.get(key) ?? make(key);
    items.set(key, made);
    if (made.item === next) next = next.nextElementSibling;
    else list.insertBefore(made.item, next);
  }
}
