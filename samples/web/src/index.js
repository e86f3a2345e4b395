// The public names: those of the global VVC.

export { crc32 } from "./decoder/crc32.js";
export { VVCError } from "./decoder/errors.js";
export { allPixels, decode } from "./decoder/file.js";
export { DEFAULT_LIMITS } from "./decoder/limits.js";
