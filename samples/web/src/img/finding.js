// Finds the images of a page, in its document, in shadow roots and in no tree at all.

import { catchUp, onOutcome, refresh } from "./images.js";

const CHANGES = { childList: true, subtree: true, attributeFilter: ["src", "srcset"] };

/** @type {WeakSet<Node>} */
const watched = new WeakSet();
/** @type {MutationObserver | undefined} */
let observer;

/**
 * Listens at a root, and also at each image, whose events stay with it while it is in no root.
 * @param {Document | ShadowRoot | Element} node
 */
export function watch(node) {
  if (watched.has(node)) return;
  watched.add(node);
  for (const type of ["load", "error"]) node.addEventListener(type, onOutcome, true);
  (observer ??= new MutationObserver(onMutations)).observe(node, CHANGES);
}

/** @param {MutationRecord[]} records */
function onMutations(records) {
  /** @type {Set<Node>} */
  const changed = new Set();
  for (const { target, type, addedNodes } of records) {
    if (type === "attributes") changed.add(target);
    for (const node of addedNodes) changed.add(node);
  }
  for (const node of changed) {
    // The search of a parent covers its children, which the parser reports one by one.
    if (!node.parentNode || !changed.has(node.parentNode)) adoptAll(node);
  }
}

/**
 * Takes on the images in a node, and those in its open shadow roots.
 * @param {unknown} node
 */
export function adoptAll(node) {
  const isRoot = node instanceof DocumentFragment || node instanceof Document;
  if (!(isRoot || node instanceof Element) || (node.ownerDocument ?? node) !== document) return;
  if (node instanceof Element) adopt(node);
  if (node.firstElementChild) node.querySelectorAll("*").forEach(adopt);
}

/** @param {Element} element */
function adopt(element) {
  const { shadowRoot, parentElement: parent } = element;
  if (element instanceof HTMLImageElement) {
    const isNew = !watched.has(element);
    watch(element);
    refresh(element);
    if (isNew) catchUp(element);
  } else if (element instanceof HTMLSourceElement && parent?.localName === "picture") {
    watch(parent);
    parent.querySelectorAll("img").forEach(adopt);
  } else if (shadowRoot) {
    watch(shadowRoot);
    adoptAll(shadowRoot);
  }
}
