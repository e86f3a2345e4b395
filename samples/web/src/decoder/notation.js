// The notation of SPEC.md, whose names and section numbers the whole decoder uses.

export const { abs, ceil, floor, imul, max, min } = Math;
/** @type {(n: number) => number} */
export const bitLength = (n) => 32 - Math.clz32(n);
/** @type {(n: number, least: number, most: number) => number} */
export const clamp = (n, least, most) => min(max(n, least), most);
/** @type {(value: number, k: number) => number} */
export const byte = (value, k) => (value >> (8 * k)) & 255;
/** @type {(bitCount: number) => number} */
export const bytesFor = (bitCount) => ceil(bitCount / 8);

/** @param {ArrayLike<number>} numbers */
export function sum(numbers) {
  let total = 0;
  for (let i = 0; i < numbers.length; i++) total += numbers[i];
  return total;
}
