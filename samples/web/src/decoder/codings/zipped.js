// The zipped coding (9.1), which is the stored coding's data, shuffled and deflated.

import { refuse } from "../errors.js";
import { Reader } from "../fields.js";
import { allocate } from "../limits.js";
import { inflateExactly } from "./deflate.js";
import { storedLength, storedValues } from "./stored.js";

/** @import { Header } from "../header.js" */
/** @import { Budget } from "../limits.js" */

/**
 * @param {Uint8Array} payload
 * @param {Header} header
 * @param {Budget} budget
 */
export function readZipped(payload, header, budget) {
  const length = storedLength(header, budget);
  const reader = new Reader(payload, "the body", "stride");
  const stride = reader.byte();
  if (stride === 0 || length % stride) {
    refuse("stride", `the stride ${stride} does not divide the data's ${length} bytes`);
  }
  const shuffled = inflateExactly(reader.rest(), length);
  const data = allocate(Uint8Array, length);
  for (let first = 0, from = 0; first < stride; first++) {
    for (let k = first; k < length; k += stride) data[k] = shuffled[from++];
  }
  return storedValues(new Reader(data, "the data"), header);
}
