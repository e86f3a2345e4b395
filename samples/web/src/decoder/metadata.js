// Metadata (section 5).

import { DTYPES, readArray } from "./array.js";
import { refuse } from "./errors.js";
import { Reader } from "./fields.js";

/** @import { Header } from "./header.js" */
/** @import { Mode } from "./modes.js" */

/** @typedef {import("../../vvc.js").Metadata} Metadata */

/**
 * @typedef {object} MetadataChunk
 * @property {keyof Metadata} name
 * @property {boolean} [zlib]
 * @property {(reader: Reader, header: Header) => unknown} read
 */

const MAX_TEXTS = 65536;
const MODES_WITH_TRANSPARENT_VALUE = ["1", "L", "P", "RGB", "I;16", "I"];

/** @type {Record<string, MetadataChunk>} */
export const METADATA = {
  P: { name: "palette", read: readPalette },
  Q: { name: "palette", zlib: true, read: readCompactPalette },
  A: { name: "paletteAlphas", read: readPaletteAlphas },
  T: { name: "transparentValue", read: readTransparentValue },
  K: { name: "transparentSamples", read: readTransparentSamples },
  i: { name: "iccProfile", zlib: true, read: (reader) => reader.rest() },
  e: { name: "exif", zlib: true, read: (reader) => reader.rest() },
  f: { name: "exifFirstOnly", read: () => true },
  x: { name: "xmp", zlib: true, read: (reader) => reader.rest() },
  p: { name: "iptc", zlib: true, read: (reader) => reader.rest() },
  o: { name: "geotiff", zlib: true, read: (reader) => reader.rest() },
  m: { name: "comment", zlib: true, read: (reader) => reader.rest() },
  t: { name: "text", zlib: true, read: readText },
  r: { name: "dpi", read: (reader) => reader.doubles(2) },
  w: { name: "unit", read: (reader) => reader.byte() },
  b: { name: "aspect", read: (reader) => reader.doubles(2) },
  j: { name: "sampleType", read: readSampleType },
  g: { name: "gamma", read: (reader) => reader.doubles(1)[0] },
  c: { name: "chromaticity", read: (reader) => reader.doubles(8) },
  s: { name: "srgb", read: (reader) => reader.byte() },
  n: { name: "cicp", read: (reader) => [...reader.take(4)] },
  v: { name: "mdcv", read: (reader) => [...reader.take(24)] },
  u: { name: "clli", read: (reader) => [...reader.take(8)] },
  k: { name: "sbit", read: (reader) => reader.rest() },
  d: { name: "durations", read: (reader, header) => reader.numbers(header.frames) },
  l: { name: "loop", read: (reader) => reader.number() },
  y: { name: "array", read: (reader, header) => readArray(reader, header, false) },
  Y: { name: "array", zlib: true, read: (reader, header) => readArray(reader, header, true) },
};

/**
 * @param {Mode} mode
 * @param {number} entries
 * @param {string} what
 */
function checkFitsPalette(mode, entries, what) {
  if (mode.name !== "P") refuse("misfit", `mode ${mode.name} cannot have ${what}`);
  if (entries > 256) refuse("misfit", `there are ${entries} ${what}, and 256 is the most`);
}

/**
 * @param {Reader} reader
 * @param {Header} header
 */
function readPalette(reader, { mode }) {
  const size = reader.byte();
  if (size !== 3 && size !== 4) refuse("palette", `a colour cannot have ${size} bytes`);
  if (reader.remaining % size) refuse("palette", "the palette's last colour is cut short");
  const length = reader.remaining / size;
  checkFitsPalette(mode, length, "palette colours");
  return Array.from({ length }, () => [...reader.take(size)]);
}

/**
 * @param {Reader} reader
 * @param {Header} header
 */
function readCompactPalette(reader, header) {
  const listed = readPalette(reader, header);
  const differences = listed.flat();
  let before = [0, 0, 0, 0];
  return listed.map((colour, entry) => {
    before = colour.map((_, c) => (before[c] + differences[c * listed.length + entry]) & 255);
    return before;
  });
}

/**
 * @param {Reader} reader
 * @param {Header} header
 */
function readPaletteAlphas(reader, { mode }) {
  checkFitsPalette(mode, reader.remaining, "palette alphas");
  return [...reader.rest()];
}

/**
 * @param {Reader} reader
 * @param {Header} header
 */
function readTransparentValue(reader, { mode }) {
  const value = reader.number();
  if (!MODES_WITH_TRANSPARENT_VALUE.includes(mode.name) || value > mode.maxValue) {
    refuse("misfit", `mode ${mode.name} cannot have the transparent value ${value}`);
  }
  return value;
}

/**
 * @param {Reader} reader
 * @param {Header} header
 */
function readTransparentSamples(reader, { mode }) {
  if (mode.name !== "RGB;16") refuse("misfit", `mode ${mode.name} cannot have chunk K`);
  return Array.from({ length: mode.channels }, () => reader.unsigned(2));
}

/** @param {Reader} reader */
function readSampleType(reader) {
  const number = reader.byte();
  return DTYPES[number] ?? refuse("malformed", `the sample type ${number} is unknown`);
}

/** @param {Reader} chunk */
function readText(chunk) {
  const reader = new Reader(chunk.rest(), chunk.name, "text");
  const pairs = [];
  while (reader.remaining) {
    if (pairs.length === MAX_TEXTS) refuse("text", `there are more than ${MAX_TEXTS} texts`);
    pairs.push([reader.string("text", "a key"), reader.string("text", "a text")]);
  }
  return pairs;
}
