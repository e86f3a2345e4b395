// The counts of a body, and the checks that the codings share (section 6).

import { refuse } from "../errors.js";
import { bitLength, sum } from "../notation.js";

/** @import { Reader } from "../fields.js" */
/** @import { Header } from "../header.js" */
/** @import { Mode } from "../modes.js" */

/** @typedef {{ count: number, references: number, bits: number }} Level */

/**
 * For each level: its types, the references to them, and the bits that the highest needs.
 * @param {Reader} reader
 * @param {Header} header
 */
export function readCounts(reader, header) {
  const counts = reader.numbers(header.levels);
  return counts.map((count, level) => {
    const references = level === 0 ? header.frames : 4 * counts[level - 1];
    if (count < 1 || count > references) {
      refuse("counts", `level ${level} has ${count} types, but must have 1 to ${references}`);
    }
    return { count, references, bits: bitLength(count - 1) };
  });
}

/** @param {Level[]} levels */
export function typeCount(levels) {
  return sum(levels.map((level) => level.count));
}

/**
 * @param {number} length
 * @param {number} expected
 */
export function checkLength(length, expected) {
  if (length < expected) refuse("length", `the data has ${length} of its ${expected} bytes`);
  if (length > expected) refuse("length", `the data has more than its ${expected} bytes`);
}

/**
 * @param {number} type
 * @param {number} count
 */
export function checkReference(type, count) {
  if (type >= count) refuse("no-type", `a reference names type ${type}, of only ${count}`);
  return type;
}

/**
 * @param {Uint32Array} values
 * @param {Mode} mode
 */
export function checkValues(values, mode) {
  if (mode.name === "1" && values.some((value) => value > 1)) {
    refuse("bilevel", "a value of mode 1 is neither 0 nor 1");
  }
  return values;
}
