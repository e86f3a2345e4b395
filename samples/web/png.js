// Writes PNG files. A canvas could, but it spoils translucent colours and limits the size.

"use strict";

/** Makes a Blob of an RGBA image whose rows `drawRows(top, bottom)` gives, a strip at a time. */
const encodePng = (() => {
  const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
  const EIGHT_BIT_RGBA = [8, 6, 0, 0, 0];
  const SUB_FILTER = 1;
  const STRIP_PIXELS = 2 ** 20;

  const bigEndian = (n) => [n >>> 24, (n >>> 16) & 255, (n >>> 8) & 255, n & 255];

  function chunk(tag, payload) {
    const bytes = new Uint8Array(12 + payload.length);
    bytes.set(bigEndian(payload.length));
    bytes.set(new TextEncoder().encode(tag), 4);
    bytes.set(payload, 8);
    bytes.set(bigEndian(VVC.crc32(bytes.subarray(4, -4))), 8 + payload.length);
    return bytes;
  }

  function filtered(rgba, rowBytes) {
    const rows = new Uint8Array(rgba.length + rgba.length / rowBytes);
    for (let from = 0, to = 0; from < rgba.length; ) {
      rows[to++] = SUB_FILTER;
      for (let k = 0; k < rowBytes; k++, from++) {
        rows[to++] = rgba[from] - (k < 4 ? 0 : rgba[from - 4]);
      }
    }
    return rows;
  }

  function strips(width, height, drawRows) {
    let top = 0;
    return new ReadableStream({
      async pull(controller) {
        // Streams alone would never give the page a turn to paint or to answer the user.
        await new Promise((resolve) => setTimeout(resolve));
        const bottom = Math.min(height, top + Math.ceil(STRIP_PIXELS / width));
        controller.enqueue(filtered(drawRows(top, bottom), 4 * width));
        top = bottom;
        if (top === height) controller.close();
      },
    });
  }

  return async (width, height, drawRows) => {
    const deflated = strips(width, height, drawRows).pipeThrough(new CompressionStream("deflate"));
    const data = new Uint8Array(await new Response(deflated).arrayBuffer());
    const header = [...bigEndian(width), ...bigEndian(height), ...EIGHT_BIT_RGBA];
    const chunks = [chunk("IHDR", header), chunk("IDAT", data), chunk("IEND", [])];
    return new Blob([SIGNATURE, ...chunks], { type: "image/png" });
  };
})();
