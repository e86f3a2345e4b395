// The stored coding (section 9).

import { BitReader } from "../fields.js";
import { tabulate } from "../limits.js";
import { bytesFor, floor } from "../notation.js";
import { checkLength } from "./counts.js";

/** @import { Reader } from "../fields.js" */
/** @import { Header } from "../header.js" */
/** @import { Budget } from "../limits.js" */

/**
 * @param {Reader} reader
 * @param {Header} header
 * @param {Budget} budget
 */
export function readStored(reader, header, budget) {
  const { mode, width, height, frames } = header;
  const pixels = frames * width * height;
  budget.spend("types", floor(pixels / 3));
  const bits = mode.name === "1" ? 1 : 8 * mode.valueBytes;
  checkLength(reader.remaining, bytesFor(pixels * bits));
  const run = new BitReader(reader);
  const values = tabulate(pixels, () => (bits === 1 ? run.bit() : reader.unsigned(bits / 8)));
  return { references: null, values };
}
