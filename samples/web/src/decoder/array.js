// The chunk that says how a part's pixels make an array (section 5.1).

import { refuse } from "./errors.js";

/** @import { Reader } from "./fields.js" */
/** @import { Header } from "./header.js" */

export const DTYPES = [
  ...["bool", "uint8", "int8", "uint16", "int16", "uint32", "int32", "uint64", "int64"],
  ...["float16", "float32", "float64"],
];
const MODES = ["1", "L", "I;16", "I", "F"];
const COLOUR_MODES = ["RGB", "RGBA", "RGB;16", "RGBA;16"];
const [TABLE, HALVES] = [2, 3];
const MAX_FLAGS = 3;
const MAX_AXES = 64;

/**
 * @param {Reader} reader
 * @param {Header} header
 * @param {boolean} coded Whether this is chunk `Y`.
 */
export function readArray(reader, { mode, width, height, frames }, coded) {
  const [number, flags, form, axes] = reader.take(4);
  const shape = [...reader.numbers(axes)];
  const order = [...reader.take(axes)];
  const table = reader.rest().length;
  const dtype = DTYPES[number];
  if (!dtype || flags > MAX_FLAGS || form > HALVES || axes > MAX_AXES) {
    refuse("array", "the array's dtype, flags, form or axes are unknown");
  }
  if (!shape.every((_, axis) => order.includes(axis))) refuse("array", "an axis is not in order");
  const wideEnough = form < TABLE || dtype.endsWith("64");
  if (coded !== form > 0 || !wideEnough || table % 8 || table > 0 !== (form === TABLE)) {
    refuse("array", `the array's form ${form} does not go with its other fields`);
  }
  const samples = product([...shape, form === HALVES ? 2 : 1]) || 1n;
  const inColour =
    form === 0 && COLOUR_MODES.includes(mode.name) && shape[order[axes - 1]] === mode.channels;
  const fitsMode = form === HALVES ? mode.name === "I" : inColour || MODES.includes(mode.name);
  const fitsBool = dtype !== "bool" || mode.name === "1";
  if (!fitsMode || !fitsBool || samples !== product([width, height, frames, mode.channels])) {
    refuse("misfit", `the array does not fit mode ${mode.name} and this size`);
  }
  return { dtype, shape, order, form };
}

/** @param {number[]} factors */
function product(factors) {
  return factors.reduce((total, factor) => total * BigInt(factor), 1n);
}
