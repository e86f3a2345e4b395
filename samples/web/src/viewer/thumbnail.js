// Draws a small picture of a frame. This runs in the viewer's worker.

/** @import { Picture } from "../display/picture.js" */

/**
 * Reduces the first frame by a power of two, and says to what size the browser is to take that.
 * A picture that fits the room keeps its size.
 * @param {Picture} picture
 * @param {{ width: number, height: number }} room
 */
export function thumbnailOf(picture, room) {
  const scale = Math.min(1, room.width / picture.width, room.height / picture.height);
  const side = Math.min(2 ** Math.floor(-Math.log2(scale)), picture.tree.side(0));
  const { width, height, rgba } = picture.patch(0, picture.box, side);
  /** @type {ImageBitmapOptions} */
  const resizing = {
    resizeWidth: Math.max(1, Math.round(scale * picture.width)),
    resizeHeight: Math.max(1, Math.round(scale * picture.height)),
    resizeQuality: "high",
  };
  return { image: new ImageData(rgba, width, height), resizing };
}
