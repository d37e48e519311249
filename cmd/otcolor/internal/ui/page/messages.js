// The messages beneath the picture. Each belongs to a topic, and goes when that
// topic has something else to say or its own cause has gone.

import { create, find } from "./dom.js";

/** @typedef {{kind: "error" | "warning", text: string, holds?: () => boolean, dismissed?: boolean}} Message */

const list = find("messages", HTMLElement);
/** @type {Map<string, Message[]>} */
const topics = new Map();
/** @type {Map<string, HTMLElement>} By their text. */
const rows = new Map();

/** @type {(text: string, holds?: () => boolean) => Message} */
export const error = (text, holds) => ({ kind: "error", text, holds });
/** @type {(text: string, holds?: () => boolean) => Message} */
export const warning = (text, holds) => ({ kind: "warning", text, holds });

/**
 * Replaces a topic's messages. One that was dismissed stays so.
 * @param {string} topic
 * @param {Message[]} messages
 */
export function tell(topic, messages) {
  const dismissed = new Set(topics.get(topic)?.filter((message) => message.dismissed).map((message) => message.text));
  topics.set(topic, messages.map((message) => ({ ...message, dismissed: dismissed.has(message.text) })));
  updateMessages();
}

export function updateMessages() {
  for (const [topic, messages] of topics) topics.set(topic, messages.filter((message) => message.holds?.() ?? true));
  const wanted = new Map([...topics.values()].flat().filter((message) => !message.dismissed).map((message) => [message.text, message]));
  for (const [text, row] of rows) {
    if (wanted.has(text)) continue;
    row.remove();
    rows.delete(text);
  }
  for (const [text, message] of wanted) if (!rows.has(text)) rows.set(text, list.appendChild(rowOf(message)));
}

/** @param {Message} message */
function rowOf({ kind, text }) {
  const dismiss = create("button", { type: "button", className: "quiet", ariaLabel: "Dismiss" }, "×");
  dismiss.addEventListener("click", () => {
    for (const message of [...topics.values()].flat()) message.dismissed ||= message.text === text;
    updateMessages();
  });
  return create("div", { className: kind }, create("strong", {}, kind === "error" ? "Error" : "Note"), create("p", {}, inPageTerms(text)), dismiss);
}

/**
 * Puts the names of the page's controls in the place of the command's flags.
 * @param {string} text
 */
export function inPageTerms(text) {
  // The library's own advice names an option without its dashes.
  return text.replace(/ set ([a-z]+) to (?=\d)/, " set --$1 ").replace(/(?<=^|[ (])--([a-z-]+)(?: (\d+(?:\.\d+)?|[a-z]+))?/g, (whole, flag, /** @type {string | undefined} */ value) => {
    const rest = value ? ` ${value}` : "";
    if (flag.endsWith("mask")) return `a mask${rest}`;
    const controls = [...document.querySelectorAll(`input[name=${flag}]`)].filter((control) => control instanceof HTMLInputElement);
    const chosen = controls.find((control) => control.type !== "range" && control.value === value), control = chosen ?? controls[0];
    if (!control) return whole;
    const label = [...(control.parentElement?.childNodes ?? [])].find((node) => node instanceof Text)?.data.trim();
    if (control.type === "radio") return `${control.closest("fieldset")?.querySelector("legend")?.textContent}${chosen ? `: ${label}` : rest}`;
    if (control.type !== "range") return `“${label}”${chosen ? "" : rest}`;
    if (Number.isNaN(Number(value))) return `${label}${rest}`;
    return `${label} at ${control.max === "1" ? `${Math.round(100 * Number(value))}%` : value}`;
  });
}
