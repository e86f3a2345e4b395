// One frame of a file, for a canvas or for WebGL.

import { toPng } from "./to-png.js";

/** @import { Choice } from "./png-worker.js" */
/** @import { Source } from "./to-png.js" */
/** @import { Watch } from "./workers.js" */

/**
 * @param {Source} file
 * @param {Choice & Watch & ImageBitmapOptions} [options]
 */
export async function imageBitmap(file, options = {}) {
  const { frame = 0, member, limits, signal, onProgress, ...bitmapOptions } = options;
  const png = await toPng(file, { frame, member, limits }, { signal, onProgress });
  const bitmap = await createImageBitmap(png, bitmapOptions);
  if (signal?.aborted) bitmap.close();
  signal?.throwIfAborted();
  return bitmap;
}
