// The quick coding (section 13).

import { allocate } from "../limits.js";
import { readLayout } from "./layout.js";
import { TileDecoder } from "./tile.js";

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
  const { mode, width, height, frames } = header;
  const { form, tiles } = readLayout(payload, header, budget);
  const values = allocate(Uint32Array, frames * width * height);
  const shift = mode.name === "1" ? 7 : 0, mask = mode.maxValue | 0;
  for (const tile of tiles) {
    const decoder = new TileDecoder(form, tile, frames, onRead), { P, origin, W } = decoder;
    for (let frame = 0; frame < frames; frame++) {
      decoder.frame(frame === 0);
      for (let y = 0; y < tile.height; y++) {
        const to = (frame * height + tile.top + y) * width + tile.left;
        toValues(P, origin + y * W, tile.width, values, to, shift, mask);
      }
    }
    decoder.finish();
  }
  return { references: null, values };
}

/**
 * @param {Int32Array} P
 * @param {number} from
 * @param {number} count
 * @param {Uint32Array} values
 * @param {number} to
 * @param {number} shift
 * @param {number} mask
 */
function toValues(P, from, count, values, to, shift, mask) {
  for (let k = 0; k < count; k++) values[to + k] = (P[from + k] >> shift) & mask;
}
