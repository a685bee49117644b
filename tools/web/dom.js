// Small helpers. Whatever comes from a tape enters the page as a text node, never as markup.

/** @typedef {Node | string | false | null | undefined} Child */

/** @param {string} id */
const byId = id => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
const inputById = id => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @param {Element} node
 * @param {...(Child | Child[])} children
 */
function refill(node, ...children) {
  node.replaceChildren(...children.flat().filter(/** @returns {child is Node | string} */ child => Boolean(child)));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} properties
 * @param {...(Child | Child[])} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  refill(node, ...children);
  return node;
}

/**
 * Shows a failure, which a handler would otherwise swallow.
 * @param {() => unknown} work
 */
async function attempt(work) {
  try {
    byId('failure').hidden = true;
    await work();
  } catch (error) {
    refill(byId('failure'), say('failed'), ' ', error instanceof Error ? error.message : String(error));
    byId('failure').hidden = error instanceof Cancelled;
    byId('failure').scrollIntoView({block: 'nearest'});
  }
}

/**
 * @param {string} label
 * @param {() => unknown} action
 */
const makeButton = (label, action, className = '') =>
  make('button', {type: 'button', className, onclick: () => attempt(action)}, label);

/** @param {string} status */
const makeChip = status => make('span', {className: `chip ${status}`}, say(status));

/** @param {number} seconds */
const clock = seconds => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, '0')}`;

/** @param {number} byte */
const hex = byte => byte.toString(16).toUpperCase().padStart(2, '0');

/** @param {Uint8Array} bytes */
const textOf = bytes => new TextDecoder().decode(bytes);

/**
 * @param {string} name
 * @param {BlobPart} content
 */
function download(name, content) {
  const href = URL.createObjectURL(new Blob([content], {type: 'application/octet-stream'}));
  make('a', {href, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(href), 600000);
}

/** What a closed tab would lose. @type {Set<string>} */
const unsaved = new Set();
