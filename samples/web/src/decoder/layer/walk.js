// The walk through a patch (11.3).

import { clamp, max } from "../notation.js";
import { toColours } from "./colour.js";
import { filterPlanes } from "./filter.js";
import { directionsOf, gradientsOf } from "./gradients.js";
import { Grid } from "./grid.js";
import { IndexDecoder, addIndices, othersOf } from "./indices.js";
import { joinBands } from "./join.js";
import { gainsOf, predictAlongEdges, predictFromFirst } from "./prediction.js";
import { MOST_EXPONENT, PatchStream, squareOf, stepOf } from "./stream.js";
import { SIZES } from "./tables.js";

/** @import { Gradients } from "./gradients.js" */
/** @import { Indices } from "./indices.js" */

const ACTIVITIES = 22;

/**
 * @typedef {object} Channel
 * @property {Int16Array} bands Those of the present level, one after the other, or its plane.
 * @property {(Indices | null)[]} q The indices of each band on that level, if it has any.
 * @property {(Indices | null)[]} parents The same on the next coarser level.
 * @property {number[]} exponents
 * @property {number} strength
 */

/** Decodes one patch. */
export class PatchDecoder {
  /**
   * @param {Uint8Array} bytes
   * @param {number} colours
   */
  constructor(bytes, colours) {
    const stream = new PatchStream(bytes);
    this.stream = stream;
    this.colours = colours;
    this.matrix = Array.from({ length: colours ** 2 }, () => clamp(stream.number(1), -255, 255));
    this.shifts = new Int32Array(ACTIVITIES);
    for (let activity = 0, shift = 0; activity < ACTIVITIES; activity++) {
      this.shifts[activity] = shift = clamp(shift + stream.number(2), -127, 127);
    }
    /** @type {Channel[]} */
    this.channels = [];
    /** @type {Int32Array[]} Two planes for sums that are soon done with. */
    this.scratch = [];
  }

  /**
   * @param {number} width
   * @param {number} height
   * @returns {Int32Array} The colour of each pixel, row by row.
   */
  decode(width, height) {
    const { channels, stream } = this;
    const grids = [new Grid(width, height)];
    let last = grids[0];
    do grids.push((last = last.halved()));
    while (max(last.width, last.height) > 8);

    this.scratch = [grids[1].integers(), grids[1].integers()];
    for (let k = 0; k < this.colours; k++) channels.push(this.lowBand(k, last));
    for (let level = grids.length - 1; level >= 1; level--) {
      this.decodeLevel(level, grids[level], grids[level - 1]);
    }
    const planes = channels.map((channel) => channel.bands);
    if (stream.number(3) !== 0) {
      filterPlanes(stream, grids[0], planes, squareOf(channels[0].exponents[1]));
    }
    return toColours(grids[0], planes, this.matrix);
  }

  /**
   * @param {number} k The number of the channel.
   * @param {Grid} grid
   * @returns {Channel}
   */
  lowBand(k, grid) {
    const { stream } = this;
    const exponent = clamp(stream.number(4), 0, MOST_EXPONENT);
    const bands = grid.shorts(4);
    for (let y = 0; y < grid.height; y++) {
      for (let x = 0, at = grid.at(y, 0); x < grid.width; x++, at++) {
        // Above the first row lies the margin, which is still 0.
        const west = bands[x > 0 ? at - 1 : at - grid.stride];
        const north = y > 0 ? bands[at - grid.stride] : west;
        bands[at] = ((west + north) >> 1) + ((stream.number(7 + k) * stepOf(exponent) + 8) >> 4);
      }
    }
    const none = [null, null, null, null];
    return { bands, q: none, parents: none, exponents: Array(4).fill(exponent), strength: 0 };
  }

  /**
   * @param {number} level
   * @param {Grid} grid
   * @param {Grid} finer
   */
  decodeLevel(level, grid, finer) {
    const { channels } = this;
    const gradients = gradientsOf(grid, grid.band(channels[0].bands, 0));
    for (const channel of channels) {
      channel.parents = channel.q;
      channel.q = [null, null, null, null];
    }
    for (let k = 0; k < channels.length; k++) this.highBands(level, k, gradients);
    for (const channel of channels) {
      const joined = finer.shorts(level > 1 ? 4 : 1);
      joinBands(grid, channel.bands, finer, joined);
      channel.bands = joined;
    }
  }

  /**
   * @param {number} level
   * @param {number} k The number of the channel.
   * @param {Gradients} gradients
   */
  highBands(level, k, gradients) {
    const { stream } = this;
    const channel = this.channels[k];
    const { exponents } = channel;
    for (let band = 1; band <= 3; band++) {
      exponents[band] = clamp(exponents[band] + stream.number(4), 0, MOST_EXPONENT);
    }
    channel.strength = clamp(channel.strength + stream.number(5), 0, 31);
    const predict = this.predictor(k, gradients);
    const group = k > 0 ? 2 : level > 1 ? 1 : 0;
    for (let band = 1; band <= 3; band++) {
      predict(band);
      if (stream.number(3) !== 0) this.correct(channel, group, band, gradients);
    }
  }

  /**
   * Reads the trust of a later channel, and works out what the three predictions share.
   * @param {number} k The number of the channel.
   * @param {Gradients} gradients
   * @returns {(band: number) => void}
   */
  predictor(k, gradients) {
    const { grid } = gradients;
    const { bands, exponents } = this.channels[k];
    const square = squareOf(exponents[1]);
    if (k === 0) {
      const directions = directionsOf(gradients, square >> 4, 5);
      return (band) => predictAlongEdges(grid, bands, band, directions);
    }
    const trust = clamp(this.stream.number(6), -31, 31);
    if (trust === 0) return () => {};
    const gains = gainsOf(gradients, grid.band(bands, 0), square, trust, this.scratch);
    const first = this.channels[0].bands;
    return (band) => {
      predictFromFirst(grid, grid.band(bands, band), grid.band(first, band), gains);
    };
  }

  /**
   * Decodes the indices of a band, and adds what they stand for to its prediction.
   * @param {Channel} channel
   * @param {number} group
   * @param {number} band
   * @param {Gradients} gradients
   */
  correct(channel, group, band, { grid, energy }) {
    const { q, parents, exponents, strength } = channel;
    const w = SIZES[3 * group + band - 1];
    const second = this.channels[1]?.q[band];
    const others = othersOf(grid, w, parents[band], [q[1], q[2], second], this.scratch);
    const indices = new IndexDecoder(this.stream, grid, group, band, others).decode();
    const steps = this.shifts.map((shift) => stepOf(exponents[band] + ((strength * shift) >> 3)));
    addIndices(grid.band(channel.bands, band), indices, energy, steps);
    q[band] = indices;
  }
}
