// The deflate coding (section 8).

import { refuse } from "../errors.js";
import { BitReader, Reader } from "../fields.js";
import { tabulate } from "../limits.js";
import { bytesFor, sum } from "../notation.js";
import { Inflater } from "../zlib.js";
import { checkLength, checkReference, checkValues } from "./counts.js";

/** @import { Header } from "../header.js" */
/** @import { Mode } from "../modes.js" */
/** @import { Level } from "./counts.js" */

/**
 * @param {Reader} reader
 * @param {Header} header
 * @param {Level[]} levels
 */
export function readDeflate(reader, { mode }, levels) {
  const valueCount = levels[levels.length - 1].count;
  const expected = sum(levels.map(deflateLength)) + valueCount * mode.valueBytes;
  const data = new Reader(inflateExactly(reader.rest(), expected), "the data");

  const references = levels.map((level) => readDeflateReferences(data, level));
  const planes = takePlanes(data, mode.valueBytes, valueCount);
  undoDifferences(planes, mode);
  const values = tabulate(valueCount, (i) => joinPlanes(planes, i));
  return { references, values: checkValues(values, mode) };
}

/**
 * Inflates the data of a body, and refuses it as soon as it is longer than it must be.
 * @param {Uint8Array} stream
 * @param {number} length
 */
export function inflateExactly(stream, length) {
  const data = new Inflater(stream, (size) => size > length && checkLength(size, length)).inflate();
  checkLength(data.length, length);
  return data;
}

/** @param {Level} level */
function deflateLength({ count, references, bits }) {
  return bytesFor(references) + bytesFor(bits) * (references - count);
}

/**
 * @param {Reader} reader
 * @param {Level} level
 */
function readDeflateReferences(reader, { count, references, bits }) {
  const run = new BitReader(reader);
  const isNew = tabulate(references, () => run.bit());
  if (sum(isNew) !== count) {
    refuse("new-types", `a level of ${count} types has ${sum(isNew)} new ones`);
  }
  const planes = takePlanes(reader, bytesFor(bits), references - count);
  let met = 0;
  return tabulate(references, (i) =>
    isNew[i] ? met++ : checkReference(joinPlanes(planes, i - met), count),
  );
}

/**
 * @param {Reader} reader
 * @param {number} planes
 * @param {number} length
 */
function takePlanes(reader, planes, length) {
  return Array.from({ length: planes }, () => reader.take(length));
}

/**
 * @param {Uint8Array[]} planes
 * @param {number} index
 */
function joinPlanes(planes, index) {
  let value = 0;
  for (let k = 0; k < planes.length; k++) value |= planes[k][index] << (8 * k);
  return value >>> 0;
}

/**
 * @param {Uint8Array[]} planes
 * @param {Mode} mode
 */
function undoDifferences(planes, mode) {
  for (const plane of planes) {
    for (let i = 1; i < plane.length; i++) plane[i] += plane[i - 1];
  }
  if (mode.channels < 3) return;
  for (const plane of planes.slice(1)) {
    for (let i = 0; i < plane.length; i++) plane[i] += planes[0][i];
  }
}
