// The worker that turns a .vvc into a PNG, which a browser knows how to show.

import { decodeWithProgress } from "../decoder/file.js";
import { animation, still } from "../display/frames.js";
import { encodePng } from "../display/png.js";
import { serve } from "./serve.js";

/** @import { Limits } from "../decoder/limits.js" */
/** @import { Progress } from "./serve.js" */

/**
 * @typedef {object} Choice
 * @property {number} [frame] Without it, an animation has all of its frames.
 * @property {string} [member]
 * @property {Partial<Limits>} [limits]
 */

/**
 * @param {Choice & { blob: Blob }} request
 * @param {Progress} progress
 */
async function toPng({ blob, frame, member, limits = {} }, progress) {
  const bytes = await blob.arrayBuffer();
  const file = decodeWithProgress(bytes, limits, (count) => progress.read(count / blob.size));
  const { album } = file;
  if (!album && member !== undefined) throw new RangeError("only an album has members");
  if (album?.names.length === 0) throw new RangeError("the album is empty");
  const { parts } = album ? album.decode(member ?? album.names[0]) : file;
  const { size, frames } = frame === undefined ? animation(parts) : still(parts, frame);
  const plays = parts[0].metadata.loop;
  return encodePng(size, frames, { plays, onProgress: (share) => progress.drawn(share) });
}

serve(toPng);
