// The context coding (section 10).

import { typeCount } from "../codings/counts.js";
import { refuse } from "../errors.js";
import { min } from "../notation.js";
import { Model } from "./model.js";
import { PixelDecoder } from "./pixels.js";
import { ValueDecoder, readLeads, restorer } from "./values.js";
import { Walk } from "./walk.js";

/** @import { Level } from "../codings/counts.js" */
/** @import { Reader } from "../fields.js" */
/** @import { Header } from "../header.js" */
/** @import { Spend } from "../limits.js" */

/**
 * @param {Reader} reader
 * @param {Header} header
 * @param {Level[]} levels
 * @param {Spend} spend
 */
export function readContext(reader, header, levels, spend) {
  const [splits, leads] = reader.numbers(2);
  if (levels.length < 3 || typeCount(levels) > 2 ** 29) {
    refuse("tree-size", "the context coding needs at least 3 levels and at most 2^29 types");
  }
  const mostLeads = min(levels[levels.length - 1].count, 2 ** 26);
  if (leads < 1 || leads > mostLeads) {
    refuse("leads", `there are ${leads} leads, but there must be 1 to ${mostLeads}`);
  }
  spend("blocks", splits);

  const model = new Model(reader.rest(), levels);
  const values = new ValueDecoder(model, header.mode, readLeads(model, header.mode, leads));
  const walk = new Walk(model, new PixelDecoder(model, values), splits);
  const frames = walk.frames(header);
  model.inventory.finish();
  model.coder.finish();
  return model.inventory.toBody(frames, restorer(header.mode));
}
