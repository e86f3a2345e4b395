// Which frames of a file make the picture that a page shows.

import { holdsPixels } from "../decoder/header.js";
import { checkLimit } from "../decoder/limits.js";
import { checkRange } from "../decoder/tree.js";
import { pictureFor, picturesOf } from "./picture.js";
import { usualRange } from "./range.js";

/** @import { Tree } from "../decoder/tree.js" */
/** @import { Picture } from "./picture.js" */
/** @import { Frame } from "./png.js" */

/** @typedef {{ size: Picture, frames: Frame[] }} Showing */

/**
 * @param {Picture} picture
 * @param {number} frame
 * @returns {Frame}
 */
export function frameOf(picture, frame) {
  const { tree, width } = picture;
  checkLimit(tree.limits, "pixels", tree.width * tree.height);
  const isAsStored = holdsPixels(tree) && !tree.layer && picture.orientation.number === 1;
  return {
    tree,
    drawRows(top, bottom, hasAlpha) {
      if (!isAsStored || tree.mode.name !== (hasAlpha ? "RGBA" : "RGB")) {
        return picture.patch(frame, [0, top, width, bottom]).rgba;
      }
      // The values are the colours already, and need not even be copied.
      const { buffer, byteOffset } = tree.values, first = (frame * tree.height + top) * width;
      return new Uint8ClampedArray(buffer, byteOffset + 4 * first, 4 * width * (bottom - top));
    },
    duration: tree.metadata.durations?.[frame],
  };
}

/**
 * @param {Tree[]} parts
 * @param {number} frame Counted over all parts.
 * @returns {Showing}
 */
export function still(parts, frame) {
  checkRange("frame", frame, 0, parts.reduce((count, tree) => count + tree.frames.length, 0) - 1);
  let part = 0;
  while (frame >= parts[part].frames.length) frame -= parts[part++].frames.length;
  const picture = pictureFor(picturesOf(parts[part], usualRange(parts[part])), frame);
  return { size: picture, frames: [frameOf(picture, frame)] };
}

/**
 * All frames up to the first of another size. Frames that have neither durations nor a count of
 * plays are pages or slices, and only the first is shown.
 * @param {Tree[]} parts
 * @returns {Showing}
 */
export function animation(parts) {
  const { metadata, limits } = parts[0];
  if (!("durations" in metadata || "loop" in metadata)) return still(parts, 0);
  /** @type {Picture | undefined} */
  let first;
  /** @type {Frame[]} */
  const frames = [];
  for (const [picture, frame] of eachFrame(parts)) {
    first ??= picture;
    if (picture.width !== first.width || picture.height !== first.height) break;
    frames.push(frameOf(picture, frame));
  }
  const size = /** @type {Picture} */ (first);
  checkLimit(limits, "total_pixels", frames.length * size.width * size.height, "limit-pixels");
  return { size, frames };
}

/**
 * Goes through the frames of all parts, and gives the picture of each and its number in its part.
 * @param {Tree[]} parts
 * @returns {Generator<[Picture, number]>}
 */
function* eachFrame(parts) {
  for (const tree of parts) {
    const pictures = picturesOf(tree, usualRange(tree));
    for (const frame of tree.frames.keys()) yield [pictureFor(pictures, frame), frame];
  }
}
