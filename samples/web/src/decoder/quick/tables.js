// The tables of lanes, and the prior that they start from (13.3).

import { fromBase64 } from "../bytes.js";
import { Inflater } from "../zlib.js";
import { MOST_BITS } from "./layout.js";
import { PRIOR } from "./prior.js";

let length = 0;

/**
 * Gives a table the next lanes, and says where they start.
 * @param {number} rows
 * @param {number} lanesInRow
 */
function table(rows, lanesInRow) {
  length += rows * lanesInRow;
  return length - rows * lanesInRow;
}

export const BLOCK_BY_KINDS = table(512, 8);
export const BLOCK_BY_PLACE = table(432, 8);
export const BLOCK_BY_CLASSES = table(512, 8);
export const RECENT_OFFSET = table(8, 16);
export const ALIGNMENT = table(8, 8);
export const RECENT_RISE = table(4, 8);
export const RISE_LENGTH = table(4, 16);
export const RUN_LENGTH = table(16, 16);
export const PIXEL_BY_GUESSES = table(640, 8);
export const PIXEL_BY_SHAPE = table(1024, 8);
export const PIXEL_BY_SYMBOLS = table(1024, 8);
export const PIXEL_BY_MAP = table(2304, 8);
export const HIGH_BY_PLANE = table(256, 16);
export const HIGH_BY_PAIR = table(512, 16);
export const HIGH_BY_SIMILAR = table(128, 16);
export const LOW_BY_PLANE = table(384, 16);
export const LOW_BY_SIMILAR = table(128, 16);
export const COLOUR_BY_CACHES = table(512, 8);
export const COLOUR_BY_DISTANCE = table(256, 8);
export const FOLLOWER_BY_LINE = table(768, 16);
export const FOLLOWER_BY_SPREAD = table(768, 16);
export const FOLLOWER_BY_LATEST = table(768, 16);
export const RESIDUAL_BY_ACTIVITY = table(640, 16);
export const RESIDUAL_BY_CACHE = table(64, 16);
export const WEIGHTS = table(8, 8);
export const FLAT = table(288, 16);

export const LOW_BY_HIGH = table(16, 16);
export const HIGH_BY_WEST = table(1 << (MOST_BITS - 6), 16);
export const HIGH_BY_NORTH = table(1 << (MOST_BITS - 6), 16);
export const LOW_BY_WEST = table(1 << (MOST_BITS - 5), 16);
export const LOW_BY_NORTH = table(1 << (MOST_BITS - 5), 16);
export const BLOCK_BY_SLICE = table(1024, 8);
export const PIXEL_BY_SLICE = table(1024, 8);
export const LANE_COUNT = length;

/**
 * All tables, in which a row is named by its first lane. Tiles take turns with this one array,
 * since a compiler makes faster code for an array that is a constant.
 */
export const lanes = new Int16Array(LANE_COUNT);

/** @type {Int16Array | undefined} */
let prior;

/**
 * Sets lanes as a tile starts with them.
 * @param {Int16Array} target
 */
export function resetLanes(target) {
  prior ??= inflatePrior();
  target.set(prior);
  target.fill(0, prior.length);
}

function inflatePrior() {
  const bytes = new Inflater(fromBase64(PRIOR), () => {}).inflate();
  const inflated = new Int16Array(bytes.length / 2);
  for (let i = 0; i < inflated.length; i++) inflated[i] = bytes[2 * i] | (bytes[2 * i + 1] << 8);
  return inflated;
}
