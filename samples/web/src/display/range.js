// Which numbers are shown as black and as white, in the modes that are wider than a screen.

/** @import { Mode } from "../decoder/modes.js" */
/** @import { Tree } from "../decoder/tree.js" */

/** 16-bit grey that stays below this has at most 14 bits, as from a sensor, and looks black. */
const DARK = 2 ** 14;

const scratch = new DataView(new ArrayBuffer(4));

/**
 * @param {number} value
 * @param {Mode} mode
 */
export function numberOf(value, mode) {
  if (mode.name !== "F") return value | 0;
  scratch.setUint32(0, value);
  return scratch.getFloat32(0);
}

/**
 * The range of the modes I and F, which have none of their own, and null for the others.
 * @param {Tree} tree
 */
export function usualRange(tree) {
  return ["I", "F"].includes(tree.mode.name) ? (extremes(tree) ?? [0, 255]) : null;
}

/**
 * The same, but with a range for dark 16-bit grey too, and for an array that is shown in grey.
 * @param {Tree} tree
 */
export function revealingRange(tree) {
  const isGrey = tree.mode.channels === 1 && tree.mode.name !== "1";
  if (tree.metadata.array && isGrey) return extremes(tree) ?? usualRange(tree);
  if (tree.mode.name !== "I;16") return usualRange(tree);
  const range = extremes(tree);
  return range && range[1] < DARK ? range : null;
}

/**
 * The least and the greatest finite number, if they differ.
 * @param {Tree} tree
 */
function extremes({ values, mode, metadata }) {
  let least = Infinity;
  let most = -Infinity;
  for (const value of values) {
    const number = numberOf(value, mode);
    // A transparent value is often a marker for "no data", far from the other numbers.
    if (!Number.isFinite(number) || value === metadata.transparentValue) continue;
    least = Math.min(least, number);
    most = Math.max(most, number);
  }
  return least < most ? [least, most] : null;
}
