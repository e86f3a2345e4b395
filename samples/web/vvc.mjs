// The package for `import`. It shares its one copy of the decoder with `require`.

import VVC from "./vvc.js";

export const { decode, allPixels, imageBitmap, crc32, VVCError, DEFAULT_LIMITS } = VVC;
