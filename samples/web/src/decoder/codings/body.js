// The body (section 6), which each coding turns into references and values.

import { readContext } from "../context/part.js";
import { Reader } from "../fields.js";
import { readQuick } from "../quick/part.js";
import { readCounts, typeCount } from "./counts.js";
import { readDeflate } from "./deflate.js";
import { readPlain } from "./plain.js";
import { readStored } from "./stored.js";
import { readZipped } from "./zipped.js";

/** @import { Header } from "../header.js" */
/** @import { Budget } from "../limits.js" */
/** @import { OnRead } from "../context/walk.js" */

/**
 * A coding that holds pixels has no references, and a value for every pixel of every frame.
 * A deep value does not fit 32 bits, so `values` then has the high byte of each sample, and
 * `lowBytes` has the low ones in the same places.
 * @typedef {{ references: Uint32Array[] | null, values: Uint32Array, lowBytes?: Uint32Array }} Body
 */

/**
 * @param {Uint8Array} payload
 * @param {Header} header
 * @param {Budget} budget
 * @param {OnRead} onRead
 * @returns {Body}
 */
export function readBody(payload, header, budget, onRead) {
  if (header.coding === "quick") return readQuick(payload, header, budget, onRead);
  if (header.coding === "zipped") return readZipped(payload, header, budget);
  const reader = new Reader(payload, "the body");
  if (header.coding === "stored") return readStored(reader, header, budget);
  const levels = readCounts(reader, header);
  budget.spend("types", typeCount(levels));
  if (header.coding === "plain") return readPlain(reader, header, levels);
  if (header.coding === "deflate") return readDeflate(reader, header, levels);
  return readContext(reader, header, levels, budget, onRead);
}
