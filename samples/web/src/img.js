// Makes <img src="x.vvc"> show.
//
// Each .vvc among an image's candidates gets a stand-in in `srcset`, which at first is an empty
// picture. The browser then does what it does for any image: it chooses a candidate, waits if the
// image is lazy, and chooses again when the window changes. When a placeholder loads, that event is
// kept from the page, and is the cue to fetch and decode the file. Its PNG becomes the stand-in.

import { adoptAll, watch } from "./img/finding.js";
import { installHooks } from "./img/hooks.js";

const INSTALLED = Symbol.for("vvformat/img");

// On a server there is nothing to do, and a second copy would only undo the work of the first.
if (typeof document === "object" && !(INSTALLED in window)) {
  Object.defineProperty(window, INSTALLED, { value: true });
  installHooks();
  watch(document);
  adoptAll(document);
  // The parser can give a shadow root to an element that has been searched already.
  document.addEventListener("DOMContentLoaded", () => adoptAll(document));
}
