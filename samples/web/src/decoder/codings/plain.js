// The plain coding (section 7).

import { refuse } from "../errors.js";
import { BitReader } from "../fields.js";
import { tabulate } from "../limits.js";
import { bytesFor, sum } from "../notation.js";
import { checkLength, checkReference, checkValues } from "./counts.js";

/** @import { Reader } from "../fields.js" */
/** @import { Header } from "../header.js" */
/** @import { Level } from "./counts.js" */

/**
 * @param {Reader} reader
 * @param {Header} header
 * @param {Level[]} levels
 */
export function readPlain(reader, { mode }, levels) {
  if (levels.some(({ count }, level) => count === 1 && levels[level - 1]?.count > 1)) {
    refuse("collapse", "a level with one type lies directly below a level with more");
  }
  const valueCount = levels[levels.length - 1].count;
  checkLength(reader.remaining, sum(levels.map(plainLength)) + valueCount * mode.valueBytes);
  const references = levels.map((level) => readPlainReferences(reader, level));
  const values = tabulate(valueCount, () => reader.unsigned(mode.valueBytes));
  return { references, values: checkValues(values, mode) };
}

/** @param {Level} level */
function plainLength({ count, references, bits }) {
  return count === references ? 0 : bytesFor(references * bits);
}

/**
 * @param {Reader} reader
 * @param {Level} level
 */
function readPlainReferences(reader, { count, references, bits }) {
  if (count === references) return tabulate(references, (type) => type);
  const run = new BitReader(reader);
  return tabulate(references, () => checkReference(run.bits(bits), count));
}
