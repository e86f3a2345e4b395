// The viewer's worker. Each request says all that it needs, so a new worker can go on where a
// cancelled one stopped; what is kept here only saves time.

import { serve } from "../browser/serve.js";
import { decodeWithProgress } from "../decoder/file.js";
import { frameOf } from "../display/frames.js";
import { pictureFor, picturesOf } from "../display/picture.js";
import { colourChunks } from "../display/png-chunks.js";
import { encodePng } from "../display/png.js";
import { revealingRange } from "../display/range.js";
import { Mosaic } from "./mosaic.js";

/** @import { Progress } from "../browser/serve.js" */
/** @import { DecodedFile } from "../decoder/file.js" */
/** @import { Tree } from "../decoder/tree.js" */
/** @import { Picture } from "../display/picture.js" */

/** @typedef {{ box: number[], side: number }} View */
/** @typedef {{ member?: string, part: number, frame: number }} Place */
/**
 * @typedef {{ task: "list" } | { task: "describe", member?: string }
 *   | (Place & { task: "draw", view: View }) | (Place & { task: "save", view?: View })
 *   | (Place & { task: "samples", x: number, y: number })} Task
 */

/** @type {Progress} That of the present request. */
let progress;
/** @type {DecodedFile | undefined} */
let file;
/** @type {{ member?: string, pictures: Picture[][] } | undefined} They are listed by part. */
let chosen;
/** @type {Mosaic | undefined} */
let mosaic;

/** @param {number} share */
const onProgress = (share) => progress.drawn(share);

/**
 * @param {Task & { blob: Blob }} request
 * @param {Progress} itsProgress
 */
async function answer(request, itsProgress) {
  progress = itsProgress;
  const { size } = request.blob;
  file ??= decodeWithProgress(await request.blob.arrayBuffer(), {}, (n) => progress.read(n / size));
  if (request.task === "list") return { names: file.album?.names };

  const { member } = request;
  if (!chosen || chosen.member !== member) {
    const { parts } = file.album && member !== undefined ? file.album.decode(member) : file;
    chosen = { member, pictures: parts.map((tree) => picturesOf(tree, revealingRange(tree))) };
  }
  if (request.task === "describe") return chosen.pictures.map((each) => each.map(describe));
  const picture = pictureFor(chosen.pictures[request.part], request.frame);
  if (request.task === "samples") return picture.samplesAt(request.frame, request.x, request.y);
  return request.task === "draw"
    ? draw(picture, request.frame, request.view)
    : save(picture, request.frame, request.view);
}

/**
 * What the page needs to know of a picture: all but its types and its streams.
 * @param {Picture} picture
 */
function describe({ tree, width, height, orientation, range }) {
  const layer = tree.layer && { ...tree.layer, streams: { length: tree.layer.streams.length } };
  return {
    width,
    height,
    orientation,
    range,
    managed: colourChunks(tree).length > 0,
    sides: tree.counts.map((_, level) => tree.side(level)),
    tree: { ...tree, values: null, layer: layer && { ...layer, cache: null } },
  };
}

/**
 * @param {Picture} picture
 * @param {number} frame
 * @param {View} view
 */
async function draw(picture, frame, { box: wanted, side }) {
  if (mosaic?.picture !== picture || mosaic.frame !== frame || mosaic.side !== side) {
    mosaic = new Mosaic(picture, frame, side);
  }
  const { box, image } = mosaic.cover(wanted, onProgress);
  // Only from a file does a browser learn what colours mean.
  const managed = colourChunks(picture.tree).length > 0;
  const source = managed ? await encodePng(image, [drawn(picture.tree, image)]) : image;
  return { box, side, bitmap: await createImageBitmap(source) };
}

/**
 * @param {Picture} picture
 * @param {number} frame
 * @param {View} [view] Without it, the whole frame.
 */
function save(picture, frame, view) {
  if (!view) return encodePng(picture, [frameOf(picture, frame)], { small: true, onProgress });
  const { width, height, rgba } = picture.patch(frame, view.box, view.side);
  const image = new ImageData(rgba, width, height);
  return encodePng(image, [drawn(picture.tree, image)], { small: true, onProgress });
}

/**
 * @param {Tree} tree
 * @param {ImageData} image
 * @returns {import("../display/png.js").Frame}
 */
function drawn(tree, { data, width }) {
  return { tree, drawRows: (top, bottom) => data.subarray(4 * width * top, 4 * width * bottom) };
}

serve(answer);
