// Finding and making elements.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [root]
 * @returns {T}
 */
export function find(selector, type, root = document) {
  const found = root.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page has no ${selector}`);
  return found;
}

/** @type {(id: string) => HTMLElement} */
export const part = (id) => find(`#${id}`, HTMLElement);
/** @type {(id: string) => HTMLButtonElement} */
export const button = (id) => find(`#${id}`, HTMLButtonElement);
/** @type {(id: string) => HTMLInputElement} */
export const input = (id) => find(`#${id}`, HTMLInputElement);
/** @type {(id: string) => HTMLSelectElement} */
export const select = (id) => find(`#${id}`, HTMLSelectElement);
/** @type {(id: string) => HTMLInputElement[]} */
export const inputsIn = (id) => [...part(id).querySelectorAll("input")];

/**
 * @param {string} selector
 * @param {string} text
 * @param {ParentNode} [root]
 */
export function write(selector, text, root = document) {
  find(selector, HTMLElement, root).textContent = text;
}

/**
 * @param {string} kind A tag, perhaps with classes, such as `span.key.climb`.
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
export function element(kind, ...children) {
  const [tag, ...classes] = kind.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  made.append(...children);
  return made;
}

/**
 * @param {string} kind
 * @param {string} text
 * @param {string} label What it does, in full.
 * @param {() => void} onClick
 * @returns {HTMLElement}
 */
export function action(kind, text, label, onClick) {
  const made = Object.assign(element(kind, text), { ariaLabel: label, title: label });
  made.addEventListener("click", (event) => {
    event.stopPropagation();
    onClick();
  });
  return made;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @returns {CanvasRenderingContext2D}
 */
export function pen(canvas) {
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
}

/** @type {Map<string, string>} */
const colours = new Map();

/**
 * A colour of the style sheet.
 * @param {string} name
 * @returns {string}
 */
export function colour(name) {
  const value = colours.get(name) ?? getComputedStyle(document.body).getPropertyValue(`--${name}`);
  colours.set(name, value);
  return value;
}

/** @type {Set<unknown>} */
const jobs = new Set();

/**
 * Marks the page as busy while any job is under way.
 * @param {unknown} job
 * @param {boolean} isUnderWay
 */
export function busy(job, isUnderWay) {
  if (isUnderWay) jobs.add(job);
  else jobs.delete(job);
  const value = String(jobs.size > 0);
  if (document.body.ariaBusy !== value) document.body.ariaBusy = value;
}

/**
 * @param {string} name
 * @param {Blob} content
 */
export function download(name, content) {
  const href = URL.createObjectURL(content);
  Object.assign(element("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
