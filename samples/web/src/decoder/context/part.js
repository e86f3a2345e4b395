// The context coding (section 10).

import { typeCount } from "../codings/counts.js";
import { refuse } from "../errors.js";
import { bitLength, min } from "../notation.js";
import { Model } from "./model.js";
import { restorer } from "./values.js";
import { Walk } from "./walk.js";

/** @import { Level } from "../codings/counts.js" */
/** @import { Reader } from "../fields.js" */
/** @import { Header } from "../header.js" */
/** @import { Budget } from "../limits.js" */
/** @import { OnRead } from "./walk.js" */

/**
 * @param {Reader} reader
 * @param {Header} header
 * @param {Level[]} levels
 * @param {Budget} budget
 * @param {OnRead} onRead
 */
export function readContext(reader, header, levels, budget, onRead) {
  const [splits, leads] = reader.numbers(2);
  const types = typeCount(levels);
  if (levels.length < 3 || types > 2 ** 29) {
    refuse("tree-size", "the context coding needs at least 3 levels and at most 2^29 types");
  }
  const mostLeads = min(levels[levels.length - 1].count, 2 ** 26);
  if (leads < 1 || leads > mostLeads) {
    refuse("leads", `there are ${leads} leads, but there must be 1 to ${mostLeads}`);
  }
  budget.spend("blocks", splits);

  const model = new Model(bitLength(types) + 4, bitLength(types) + 2);
  const walk = new Walk(model, header.mode, { types, splits, leads }, reader.rest(), onRead);
  const frames = walk.frames(header, 0);
  if (levels.some(({ count }, level) => model.inventory.met[levels.length - 1 - level] !== count)) {
    refuse("type-count", "a level does not have as many types as its count says");
  }
  return model.inventory.toBody(frames, levels.length, restorer(header.mode));
}
