// Wraps the few methods and properties of the DOM that an observer cannot stand in for.
//
// An observer does not see an image that is in no tree, or a new shadow root. It also hears of a
// change too late to keep the browser from fetching a file that the script fetches as well.

import { adoptAll, watch } from "./finding.js";
import { standInsOf } from "./holders.js";
import { isWaiting, retry, settled } from "./images.js";

/**
 * Replaces a method, a getter or a setter, if this browser has it.
 * @param {object} prototype
 * @param {string} name
 * @param {"value" | "get" | "set"} kind
 * @param {(target: any, original: () => any, given: any[]) => unknown} wrapper
 */
function wrap(prototype, name, kind, wrapper) {
  let owner = prototype;
  while (owner && !Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner);
  const descriptor = owner && Object.getOwnPropertyDescriptor(owner, name);
  const original = descriptor?.[kind];
  if (!original) return;
  Object.defineProperty(prototype, name, {
    ...descriptor,
    [kind](/** @type {unknown[]} */ ...given) {
      return wrapper(this, () => original.apply(this, given), given);
    },
  });
}

/**
 * Has an action follow each call.
 * @param {object} prototype
 * @param {string[]} names
 * @param {"value" | "set"} kind
 * @param {(target: any, result: any, given: any[]) => void} action
 */
function after(prototype, names, kind, action) {
  for (const name of names) {
    wrap(prototype, name, kind, (target, original, given) => {
      const result = original();
      action(target, result, given);
      return result;
    });
  }
}

/** @param {Element} holder */
function onSourceSet(holder) {
  if (holder instanceof HTMLImageElement) retry(holder);
  adoptAll(holder);
}

function hookSources() {
  for (const { prototype } of [HTMLImageElement, HTMLSourceElement]) {
    after(prototype, ["src", "srcset", "crossOrigin", "loading"], "set", onSourceSet);
    after(prototype, ["setAttribute", "removeAttribute"], "value", (holder, _, [name]) => {
      if (/^(src|srcset|crossorigin|loading)$/i.test(name)) onSourceSet(holder);
    });
  }
}

function hookMarkup() {
  /** @type {(node: Node | null, markup: unknown) => void} */
  const adoptMarkup = (node, markup) => {
    if (/<im|shadowroot/i.test(String(markup))) adoptAll(node);
  };
  for (const { prototype } of [Element, ShadowRoot]) {
    after(prototype, ["innerHTML"], "set", (node, _, [markup]) => adoptMarkup(node, markup));
    after(prototype, ["setHTMLUnsafe"], "value", (node, _, [markup]) => adoptMarkup(node, markup));
  }
  after(Element.prototype, ["insertAdjacentHTML"], "value", (node, _, [place, markup]) =>
    adoptMarkup(/^(beforebegin|afterend)$/i.test(place) ? node.parentNode : node, markup),
  );
  /** @type {(target: unknown, made: Node) => void} */
  const adoptResult = (_, made) => adoptAll(made);
  after(Node.prototype, ["cloneNode"], "value", adoptResult);
  after(Document.prototype, ["importNode", "adoptNode"], "value", adoptResult);
  after(Range.prototype, ["createContextualFragment", "cloneContents"], "value", adoptResult);
  after(Element.prototype, ["attachShadow"], "value", (_, root) => watch(root));
}

/** A placeholder loads at once, but the image is not complete until its picture has. */
function hookReadiness() {
  const { prototype } = HTMLImageElement;
  wrap(prototype, "complete", "get", (img, original) => original() && !isWaiting(img));
  wrap(prototype, "decode", "value", (img, original) => {
    const mayBeVvc = standInsOf(img).length > 0 || img.src.startsWith("blob:");
    if (img.complete || !mayBeVvc) return original();
    return settled(img).then((isCurrent) => {
      if (!isCurrent) throw new DOMException("The image's source has changed.", "EncodingError");
      return original();
    });
  });
}

export function installHooks() {
  hookSources();
  hookMarkup();
  hookReadiness();
}
