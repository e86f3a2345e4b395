// The public names: those of the global VVC.

export { imageBitmap } from "./browser/bitmap.js";
export { crc32 } from "./decoder/crc32.js";
export { VVCError } from "./decoder/errors.js";
export { allPixels, decode } from "./decoder/file.js";
export { DEFAULT_LIMITS } from "./decoder/limits.js";
