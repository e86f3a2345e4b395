// Takes values apart into their samples (section 4).

import { allocate } from "./limits.js";
import { isWide } from "./modes.js";
import { byte } from "./notation.js";

/** @import { Mode } from "./modes.js" */

/**
 * Gives the samples of each pixel in turn, in the kind of array that suits the mode.
 * @param {Mode} mode
 * @param {Uint32Array} values The result may share their memory.
 * @param {Uint32Array} [lowBytes] In a deep mode, where `values` has only the high bytes.
 */
export function samplesOf(mode, values, lowBytes) {
  if (mode.name === "I") return new Int32Array(values.buffer);
  if (mode.name === "F") return new Float32Array(values.buffer);
  const { channels } = mode, length = channels * values.length;
  const samples = isWide(mode)
    ? allocate(Uint16Array, length, "limit-pixels")
    : allocate(Uint8Array, length, "limit-pixels");
  if (channels === 1) {
    samples.set(values);
    return samples;
  }
  for (let i = 0, at = 0; i < values.length; i++) {
    for (let c = 0; c < channels; c++) {
      const first = byte(values[i], c);
      samples[at++] = lowBytes ? (first << 8) | byte(lowBytes[i], c) : first;
    }
  }
  return samples;
}
