/** Builds elements. Strings only ever become text nodes and attribute values, so a name can't become markup. */

/**
 * @typedef {Node | string | null | undefined | false} Child
 * @typedef {Record<string, string | number | undefined>} Attributes A name that starts with "--" is a CSS variable.
 */

/** @template {keyof HTMLElementTagNameMap} T @param {T} tag @param {Attributes} attributes @param {...Child} children */
export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

/** @template {keyof SVGElementTagNameMap} T @param {T} tag @param {Attributes} attributes @param {...Child} children */
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @template {HTMLElement | SVGElement} E @param {E} element @param {Attributes} attributes @param {Child[]} children */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("--")) {
      element.style.setProperty(name, String(value));
    } else if (value !== undefined) {
      element.setAttribute(name, String(value));
    }
  }

  element.append(...present(children));
  return element;
}

/** @param {Child[]} children */
const present = (children) => children.filter((child) => child !== null && child !== undefined && child !== false);

/**
 * Replaces what an element holds, unless nothing changed, and keeps the keyboard's focus on the same link.
 * @param {Element} parent @param {...Child} children
 */
export function show(parent, ...children) {
  const next = parent.cloneNode(false);
  /** @type {Element} */ (next).append(...present(children));
  if (parent.isEqualNode(next)) {
    return;
  }

  const focused = parent.contains(document.activeElement) && document.activeElement?.getAttribute("href");
  parent.replaceChildren(...next.childNodes);
  [...parent.querySelectorAll("a")].find((link) => link.getAttribute("href") === focused)?.focus();
}
