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
import { thumbnailOf } from "./thumbnail.js";

/** @import { Progress } from "../browser/serve.js" */
/** @import { DecodedFile } from "../decoder/file.js" */
/** @import { Tree } from "../decoder/tree.js" */
/** @import { Picture } from "../display/picture.js" */

/** @typedef {{ box: number[], side: number }} View */
/** @typedef {{ member?: string, part: number, frame: number }} Place */
/**
 * @typedef {{ task: "list" } | { task: "describe", member?: string }
 *   | (Place & { task: "draw", view: View }) | (Place & { task: "save", view?: View })
 *   | (Place & { task: "samples", x: number, y: number })
 *   | { task: "thumbnail", member?: string, room: { width: number, height: number } }} Task
 */

/** @type {Progress} That of the present request. */
let progress;
/** @type {DecodedFile | undefined} */
let file;
/** @type {number | undefined} */
let fileId;
/** @type {{ member?: string, pictures: Picture[][] } | undefined} They are listed by part. */
let chosen;
/** @type {Mosaic | undefined} */
let mosaic;

/** @param {number} share */
const onProgress = (share) => progress.drawn(share);

/**
 * @param {Task & { blob: Blob, id: number }} request
 * @param {Progress} itsProgress
 */
async function answer(request, itsProgress) {
  progress = itsProgress;
  const { size } = request.blob;
  if (request.id !== fileId) file = chosen = mosaic = undefined;
  fileId = request.id;
  file ??= decodeWithProgress(await request.blob.arrayBuffer(), {}, (n) => progress.read(n / size));
  if (request.task === "list") return { names: file.album?.names };
  if (request.task === "thumbnail") return thumbnail(file, request.member, request.room);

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
  return { box, side, bitmap: await bitmapOf(picture.tree, image) };
}

/**
 * Without a member, an album is shown by its first.
 * @param {DecodedFile} file
 * @param {string | undefined} member
 * @param {{ width: number, height: number }} room
 */
async function thumbnail(file, member, room) {
  const { album } = file, members = member === undefined ? album?.names.length : undefined;
  if (members === 0) return { members };
  const [tree] = (album?.decode(member ?? album.names[0]) ?? file).parts;
  const [picture] = picturesOf(tree, revealingRange(tree)), { width, height } = picture;
  const { image, resizing } = thumbnailOf(picture, room);
  return { bitmap: await bitmapOf(tree, image, resizing), width, height, members };
}

/**
 * @param {Tree} tree
 * @param {ImageData} image
 * @param {ImageBitmapOptions} [options]
 */
async function bitmapOf(tree, image, options) {
  // Only from a file does a browser learn what colours mean.
  const managed = colourChunks(tree).length > 0;
  return createImageBitmap(managed ? await encodePng(image, [drawn(tree, image)]) : image, options);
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
