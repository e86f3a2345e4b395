// Has tsc hold the code to what vvc.d.ts promises. Nothing runs this.

import * as implemented from "./index.js";

/** @type {Omit<typeof import("../vvc.js"), "default">} */
export const declared = implemented;
