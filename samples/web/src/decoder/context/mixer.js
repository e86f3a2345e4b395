// Mixing (10.3).

import { clamp, imul, min } from "../notation.js";
import { SQUASH, STRETCH } from "./counters.js";

/** @import { Counters } from "./counters.js" */
/** @import { RangeCoder } from "./range-coder.js" */

const WEIGHT_SETS = 256;

/**
 * @param {number} weight
 * @param {number} input
 * @param {number} error
 */
function learn(weight, input, error) {
  return clamp(weight + (((imul(8 * input, error) >> 16) + 1) >> 1), -24576, 24576);
}

/** `code_mixed(set, [a, b])` is written `mixer.add(a).add(b).code(set)`. */
export class Mixer {
  /**
   * @param {Counters} counters
   * @param {RangeCoder} coder
   */
  constructor(counters, coder) {
    this.counters = counters;
    this.coder = coder;
    /** All that it has learned, so that one copy can keep it. */
    this.sets = new Int16Array(6 * WEIGHT_SETS);
    this.weights = this.sets.subarray(0, 4 * WEIGHT_SETS).fill(3328);
    this.bias = this.sets.subarray(4 * WEIGHT_SETS, 5 * WEIGHT_SETS);
    this.age = this.sets.subarray(5 * WEIGHT_SETS);
    this.found = new Int32Array(4);
    this.inputs = new Int32Array(4);
    this.count = 0;
  }

  /** @param {number} context */
  add(context) {
    const counter = this.counters.find(context);
    this.found[this.count] = counter;
    this.inputs[this.count++] = STRETCH[this.counters.p(counter)];
    return this;
  }

  /** @param {number} set */
  code(set) {
    const { weights, bias, age, inputs, count } = this;
    let total = 256 * bias[set];
    for (let i = 0; i < count; i++) total += imul(inputs[i], weights[4 * set + i]);
    const p = SQUASH[clamp(total >> 13, -2048, 2047) + 2048];
    const bit = this.coder.decode(p);

    const error = ((4096 * bit - p) * (8 + (48 >> (age[set] >> 6)))) >> 3;
    age[set] = min(age[set] + 1, 384);
    for (let i = 0; i < count; i++) {
      this.counters.update(this.found[i], bit);
      weights[4 * set + i] = learn(weights[4 * set + i], inputs[i], error);
    }
    bias[set] = learn(bias[set], 256, error);
    this.count = 0;
    return bit;
  }
}
