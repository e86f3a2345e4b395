// The quick coding (section 13).

import { allocate } from "../limits.js";
import { isDeep } from "../modes.js";
import { openTile } from "./kernel-tile.js";
import { readLayout } from "./layout.js";
import { restoreLevels } from "./ranks.js";

/** @import { Body } from "../codings/body.js" */
/** @import { OnRead } from "../context/walk.js" */
/** @import { Header } from "../header.js" */
/** @import { Budget } from "../limits.js" */

/**
 * @param {Uint8Array} payload
 * @param {Header} header
 * @param {Budget} budget
 * @param {OnRead} onRead
 * @returns {Body}
 */
export function readQuick(payload, header, budget, onRead) {
  const { width, height, frames } = header;
  const { form, levels, tiles } = readLayout(payload, header, budget), { mode } = form;
  const values = allocate(Uint32Array, frames * width * height);
  const lowBytes = isDeep(mode) ? allocate(Uint32Array, values.length) : undefined;
  for (const tile of tiles) {
    const decoder = openTile(form, tile, frames, onRead);
    for (let frame = 0; frame < frames; frame++) {
      decoder.frame(frame === 0);
      for (let k = 0; k < form.planes.length; k++) {
        const { P, origin, W } = decoder.planes[k], { sample } = form.planes[k];
        for (let y = 0, from = origin; y < tile.height; y++, from += W) {
          const to = (frame * height + tile.top + y) * width + tile.left;
          if (lowBytes) toDeepValues(P, from, tile.width, values, lowBytes, to, sample);
          else values.set(decoder.valuesOf(y), to);
        }
      }
    }
    decoder.finish();
  }
  const body = { references: null, values, lowBytes };
  return levels ? restoreLevels(body, levels, header.mode) : body;
}

/**
 * Adds a row of one plane to the values of a deep mode.
 * @param {Int32Array} P
 * @param {number} from
 * @param {number} count
 * @param {Uint32Array} highBytes
 * @param {Uint32Array} lowBytes
 * @param {number} to
 * @param {number} sample Which sample of a value the plane holds.
 */
function toDeepValues(P, from, count, highBytes, lowBytes, to, sample) {
  for (let k = 0; k < count; k++) {
    highBytes[to + k] |= (P[from + k] >> 8) << (8 * sample);
    lowBytes[to + k] |= (P[from + k] & 255) << (8 * sample);
  }
}
