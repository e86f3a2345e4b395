// The worker that turns a .vvc into a PNG, which a browser knows how to show.

import { decodeWithProgress } from "../decoder/file.js";
import { warmUp } from "../decoder/quick/kernel-tile.js";
import { animation, still } from "../display/frames.js";
import { encodePng } from "../display/png.js";
import { serve } from "./serve.js";

/** @import { DecodedFile } from "../decoder/file.js" */
/** @import { Limits } from "../decoder/limits.js" */
/** @import { Progress } from "./serve.js" */

/**
 * @typedef {object} Choice
 * @property {number} [frame] Without it, an animation has all of its frames.
 * @property {string} [member]
 * @property {string} [fragment] As `member`, but a file that is no album ignores it.
 * @property {number} [id] Requests with the same number have the same file and limits.
 * @property {Partial<Limits>} [limits]
 */

/** @type {{ id: number, file: DecodedFile } | undefined} The last album keeps its references. */
let last;
/** @type {(count: number) => void} It tells the present request how many bytes were read. */
let onRead;

/**
 * @param {Choice & { bytes: ArrayBuffer | Blob }} request
 * @param {Progress} progress
 */
async function toPng({ bytes, frame, member, fragment, id, limits = {} }, progress) {
  const length = bytes instanceof Blob ? bytes.size : bytes.byteLength;
  onRead = (count) => progress.read(count / length);
  const open = async () => {
    const buffer = bytes instanceof Blob ? await bytes.arrayBuffer() : bytes;
    return decodeWithProgress(buffer, limits, (count) => onRead(count));
  };
  const file = last && last.id === id ? last.file : await open();
  const { album } = file;
  if (album && id !== undefined) last = { id, file };
  if (!album && member !== undefined) throw new RangeError("only an album has members");
  const name = member ?? fragment ?? album?.names[0];
  if (album && name === undefined) throw new RangeError("the album is empty");
  const { parts } = album?.decode(/** @type {string} */ (name)) ?? file;
  const { size, frames } = frame === undefined ? animation(parts) : still(parts, frame);
  const plays = parts[0].metadata.loop;
  return encodePng(size, frames, { plays, onProgress: (share) => progress.drawn(share) });
}

serve(toPng);
warmUp();
