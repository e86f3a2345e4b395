// Writes PNG and APNG files. A canvas could, but it spoils translucent colours, drops what the
// colours mean, and limits the size.

import { bigEndian, chunk, colourChunks } from "./png-chunks.js";
import { quickZlib } from "./quick-zlib.js";

/** @import { Tree } from "../decoder/tree.js" */

/**
 * @typedef {object} Frame
 * @property {Tree} tree The part that it is of.
 * @property {(top: number, bottom: number, hasAlpha: boolean) => Uint8ClampedArray} drawRows
 *   In RGBA, and only to be read. Without `hasAlpha`, nothing reads the fourth bytes.
 * @property {number} [duration] In microseconds.
 */

/**
 * @typedef {object} Options
 * @property {number} [plays] Of an animation, with 0 for ever.
 * @property {boolean} [small] Whether to compress well, which takes longer than the rest.
 * @property {(share: number) => void} [onProgress]
 */

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
const COLOUR_FLAG = 2;
const ALPHA_FLAG = 4;
const SUB_FILTER = 1;
const STRIP_PIXELS = 2 ** 16;
/** More are compressed well even if nobody asks, to spare the memory. */
const MOST_QUICK_PIXELS = 2 ** 26;

/**
 * The colours mean what the part of the first frame says.
 * @param {{ width: number, height: number }} size
 * @param {Frame[]} frames
 * @param {Options} [options]
 */
export async function encodePng({ width, height }, frames, { plays = 1, small, onProgress } = {}) {
  // A browser applies a grey profile only to a grey PNG.
  const hasColour = frames.some(({ tree: { mode } }) => mode.channels > 2 || mode.name === "P");
  const hasAlpha = frames.some(({ tree }) => mayBeTransparent(tree));
  const samples = [0, ...(hasColour ? [1, 2] : []), ...(hasAlpha ? [3] : [])];
  const colourType = COLOUR_FLAG * +hasColour + ALPHA_FLAG * +hasAlpha;
  const animated = frames.length > 1;
  const compress = small || width * height * frames.length > MOST_QUICK_PIXELS;

  /** @param {number} index */
  function* strips(index) {
    for (let top = 0, bottom; top < height; top = bottom) {
      bottom = Math.min(height, top + Math.ceil(STRIP_PIXELS / width));
      yield frames[index].drawRows(top, bottom, hasAlpha);
      onProgress?.((index + bottom / height) / frames.length);
    }
  }

  const header = chunk("IHDR", bigEndian(width, height), [8, colourType, 0, 0, 0]);
  const chunks = [header, ...colourChunks(frames[0].tree)];
  // A count of plays that passes 31 bits is as good as for ever.
  if (animated) chunks.push(chunk("acTL", bigEndian(frames.length, plays < 2 ** 31 ? plays : 0)));
  for (let index = 0, sequence = 0; index < frames.length; index++) {
    if (animated) {
      const place = bigEndian(sequence++, width, height, 0, 0);
      chunks.push(chunk("fcTL", place, delay(frames[index].duration ?? 0), [0, 0]));
    }
    const quick = compress ? null : quickZlib(strips(index), width, samples);
    const data = quick ?? [await deflated(strips(index), width, samples)];
    const [tag, number] = index === 0 ? ["IDAT", []] : ["fdAT", bigEndian(sequence++)];
    chunks.push(chunk(tag, number, ...data));
  }
  return new Blob([SIGNATURE, ...chunks, chunk("IEND")], { type: "image/png" });
}

/** @param {Tree} tree */
function mayBeTransparent({ mode, metadata }) {
  const hasKey = "transparentValue" in metadata || "transparentSamples" in metadata;
  return hasKey || ["LA", "P", "RGBA", "F", "LA;16", "RGBA;16"].includes(mode.name);
}

/**
 * @param {number} microseconds
 * @returns {number[]} The seconds as a fraction of two 16-bit numbers.
 */
function delay(microseconds) {
  let denominator = 10_000;
  while (microseconds * denominator > 0xffff * 1e6) denominator /= 10;
  return bigEndian((Math.round((microseconds * denominator) / 1e6) << 16) | denominator);
}

/**
 * @param {Uint8ClampedArray} rgba
 * @param {number} width
 * @param {number[]} samples Which of the four of a pixel to keep.
 */
function filtered(rgba, width, samples) {
  const step = samples.length, stride = 1 + width * step;
  const rows = new Uint8Array((rgba.length / (4 * width)) * stride);
  for (let row = 0, start = 0; row < rows.length; row += stride, start += 4 * width) {
    rows[row] = SUB_FILTER;
    for (let k = 0; k < step; k++) {
      let from = start + samples[k], before = 0;
      for (let to = row + 1 + k; to < row + stride; to += step, from += 4) {
        rows[to] = rgba[from] - before;
        before = rgba[from];
      }
    }
  }
  return rows;
}

/**
 * @param {Iterator<Uint8ClampedArray>} strips
 * @param {number} width
 * @param {number[]} samples
 */
async function deflated(strips, width, samples) {
  /** @type {unknown} */
  let failure;
  const source = new ReadableStream({
    pull(controller) {
      try {
        const { done, value } = strips.next();
        if (done) controller.close();
        else controller.enqueue(filtered(value, width, samples));
      } catch (error) {
        // A Response would put an error of its own in place of this one.
        failure = error;
        controller.close();
      }
    },
  });
  const response = new Response(source.pipeThrough(new CompressionStream("deflate")));
  const bytes = new Uint8Array(await response.arrayBuffer());
  if (failure) throw failure;
  return bytes;
}
