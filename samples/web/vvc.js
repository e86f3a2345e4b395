// A decoder of the .vvc image format. Names and section numbers are those of SPEC.md.
// It loads as a classic script, which defines the global VVC, and by require().

(function () {
  "use strict";

  // ---- Refusals and limits (section 13) ---------------------------------------------------------

  class VVCError extends Error {
    constructor(rule, message) {
      super(message);
      this.name = "VVCError";
      this.rule = rule;
    }
  }

  function refuse(rule, message) {
    throw new VVCError(rule, message);
  }

  const DEFAULT_LIMITS = Object.freeze({
    frames: 65536,
    metadata: 2 ** 26,
    types: 2 ** 26,
    blocks: 2 ** 25,
    layer: 2 ** 29,
    pixels: 178956970,
    total_pixels: 2 ** 30,
  });

  function checkLimit(limits, name, amount, rule = `limit-${name}`) {
    if (amount > limits[name]) {
      refuse(rule, `the limit "${name}" is ${limits[name]}, and this needs at least ${amount}`);
    }
  }

  /** An array whose length a file chose. Even within the limits, the engine may not grant it. */
  function allocate(ArrayType, length, rule = "limit-types") {
    try {
      return new ArrayType(length);
    } catch {
      return refuse(rule, `there is no memory for ${length * ArrayType.BYTES_PER_ELEMENT} bytes`);
    }
  }

  // ---- Notation ---------------------------------------------------------------------------------

  const { abs, ceil, floor, imul, max, min } = Math;
  const bitLength = (n) => 32 - Math.clz32(n);
  const clamp = (n, least, most) => min(max(n, least), most);
  const sum = (numbers) => numbers.reduce((total, n) => total + n, 0);
  const byte = (value, k) => (value >> (8 * k)) & 255;
  const bytesFor = (bitCount) => ceil(bitCount / 8);

  // ---- Fields (sections 2 and 6) ----------------------------------------------------------------

  /** Reads fields in order. Running out of bytes breaks `rule`; `name` is for the message. */
  class Reader {
    constructor(bytes, name, rule = "malformed") {
      this.bytes = bytes;
      this.name = name;
      this.rule = rule;
      this.at = 0;
    }

    get remaining() {
      return this.bytes.length - this.at;
    }

    skip(length) {
      if (length > this.remaining) refuse(this.rule, `${this.name} ends too soon`);
      this.at += length;
      return this.at - length;
    }

    take(length) {
      return this.bytes.subarray(this.skip(length), this.at);
    }

    rest() {
      return this.take(this.remaining);
    }

    byte() {
      return this.bytes[this.skip(1)];
    }

    unsigned(length) {
      let value = 0;
      for (let k = 0; k < length; k++) value |= this.byte() << (8 * k);
      return value >>> 0;
    }

    number() {
      let value = 0;
      for (let shift = 0; ; shift += 7) {
        const next = this.byte();
        if (shift === 28 && next >= 16) refuse("number", "a Number has more than 32 bits");
        value |= (next & 127) << shift;
        if (next < 128) return value >>> 0;
      }
    }

    numbers(count) {
      const numbers = [];
      while (numbers.length < count) numbers.push(this.number());
      return numbers;
    }

    doubles(count) {
      const view = new DataView(this.bytes.buffer, this.bytes.byteOffset + this.skip(8 * count));
      return Array.from({ length: count }, (_, i) => view.getFloat64(8 * i, true));
    }

    end() {
      if (this.remaining) refuse(this.rule, `${this.name} is longer than its fields`);
    }
  }

  /** Reads bits, lowest first, as runs of bits and deflate both pack them. */
  class BitReader {
    constructor(reader) {
      this.reader = reader;
      this.held = 0;
      this.count = 0;
    }

    bit() {
      if (this.count === 0) {
        this.held = this.reader.byte();
        this.count = 8;
      }
      return (this.held >> (8 - this.count--)) & 1;
    }

    bits(width) {
      let value = 0;
      for (let place = 0; place < width; place++) value |= this.bit() << place;
      return value >>> 0;
    }

    dropSpareBits() {
      this.count = 0;
    }
  }

  const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
    for (let k = 0; k < 8; k++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    return crc;
  });

  function crc32(bytes) {
    let crc = -1;
    for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
    return ~crc >>> 0;
  }

  // ---- zlib (RFC 1950 and RFC 1951) -------------------------------------------------------------

  function badZlib(reason) {
    refuse("zlib", `a zlib stream ${reason}`);
  }

  function adler32(bytes) {
    let low = 1;
    let high = 0;
    for (let i = 0; i < bytes.length; i++) {
      low = (low + bytes[i]) % 65521;
      high = (high + low) % 65521;
    }
    return high * 65536 + low;
  }

  /** A canonical Huffman code, given by the length of each symbol's codeword. */
  class HuffmanCode {
    constructor(lengths) {
      this.counts = new Uint16Array(16);
      for (const length of lengths) if (length) this.counts[length]++;

      const starts = new Uint16Array(17);
      let unused = 1;
      for (let length = 1; length < 16; length++) {
        starts[length + 1] = starts[length] + this.counts[length];
        unused = 2 * unused - this.counts[length];
      }
      if (unused < 0) badZlib("has an over-subscribed Huffman code");
      // As in zlib, only a code of no codeword, or of a single one of 1 bit, may be incomplete.
      if (unused > 0 && starts[16] > this.counts[1]) badZlib("has an incomplete Huffman code");

      this.symbols = new Uint16Array(starts[16]);
      lengths.forEach((length, symbol) => {
        if (length) this.symbols[starts[length]++] = symbol;
      });
    }

    decode(input) {
      let offset = 0;
      let shorter = 0;
      for (let length = 1; length < 16; length++) {
        const count = this.counts[length];
        offset = 2 * offset + input.bit();
        if (offset < count) return this.symbols[shorter + offset];
        offset -= count;
        shorter += count;
      }
      return badZlib("uses a codeword that its Huffman code lacks");
    }
  }

  const END_OF_BLOCK = 256;
  const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
  const FIXED_DISTANCES = new HuffmanCode(new Uint8Array(32).fill(5));
  const FIXED_LITERALS = new HuffmanCode(
    new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280),
  );

  /** Inflates exactly one zlib stream. `checkSize` sees each size first, and may refuse it. */
  class Inflater {
    constructor(bytes, checkSize) {
      this.reader = new Reader(bytes, "a zlib stream", "zlib");
      this.input = new BitReader(this.reader);
      this.checkSize = checkSize;
      this.output = new Uint8Array(0);
      this.size = 0;
    }

    inflate() {
      this.readHeader();
      for (let last = 0; !last; ) {
        last = this.input.bit();
        this.readBlock(this.input.bits(2));
      }
      const inflated = this.output.subarray(0, this.size);
      const checksum = this.reader.take(4).reduce((high, low) => 256 * high + low);
      if (checksum !== adler32(inflated)) badZlib("has a wrong checksum");
      if (this.reader.remaining) badZlib("is followed by more bytes");
      return inflated;
    }

    readHeader() {
      const [method, flags] = this.reader.take(2);
      const isDeflate = (method & 15) === 8 && method >> 4 <= 7;
      if (!isDeflate || (256 * method + flags) % 31) badZlib("has a wrong header");
      if (flags & 32) badZlib("needs a preset dictionary");
    }

    readBlock(kind) {
      if (kind === 0) this.readStored();
      else if (kind === 1) this.readSymbols(FIXED_LITERALS, FIXED_DISTANCES);
      else if (kind === 2) this.readSymbols(...this.readCodes());
      else badZlib("has a block of an unknown kind");
    }

    readStored() {
      this.input.dropSpareBits();
      const length = this.reader.unsigned(2);
      if (length + this.reader.unsigned(2) !== 0xffff) badZlib("has a block with two lengths");
      const bytes = this.reader.take(length);
      const start = this.extend(length);
      this.output.set(bytes, start);
    }

    readCodes() {
      const literals = 257 + this.input.bits(5);
      const distances = 1 + this.input.bits(5);
      if (literals > 286 || distances > 30) badZlib("has too many symbols");
      const lengths = this.readCodeLengths(literals + distances);
      if (!lengths[END_OF_BLOCK]) badZlib("has a block that cannot end");
      return [lengths.subarray(0, literals), lengths.subarray(literals)].map(
        (part) => new HuffmanCode(part),
      );
    }

    readCodeLengths(count) {
      const { input } = this;
      const ownLengths = new Uint8Array(LENGTH_ORDER.length);
      const given = LENGTH_ORDER.slice(0, 4 + input.bits(4));
      for (const symbol of given) ownLengths[symbol] = input.bits(3);
      const code = new HuffmanCode(ownLengths);

      const lengths = new Uint8Array(count);
      for (let at = 0; at < count; ) {
        const symbol = code.decode(input);
        if (symbol < 16) {
          lengths[at++] = symbol;
          continue;
        }
        const repeats = symbol === 18 ? 11 + input.bits(7) : 3 + input.bits(symbol - 14);
        if (at + repeats > count || (symbol === 16 && at === 0)) badZlib("has a wrong repeat");
        if (symbol === 16) lengths.fill(lengths[at - 1], at, at + repeats);
        at += repeats;
      }
      return lengths;
    }

    readSymbols(literals, distances) {
      for (let symbol; (symbol = literals.decode(this.input)) !== END_OF_BLOCK; ) {
        if (symbol < END_OF_BLOCK) {
          const at = this.extend(1);
          this.output[at] = symbol;
        } else {
          const length = this.readLength(symbol - 257);
          this.copy(length, this.readDistance(distances.decode(this.input)));
        }
      }
    }

    readLength(symbol) {
      if (symbol > 28) badZlib("has an unknown length");
      if (symbol === 28) return 258;
      if (symbol < 4) return 3 + symbol;
      const extra = (symbol >> 2) - 1;
      return 3 + ((4 + (symbol & 3)) << extra) + this.input.bits(extra);
    }

    readDistance(symbol) {
      if (symbol > 29) badZlib("has an unknown distance");
      if (symbol < 2) return 1 + symbol;
      const extra = (symbol >> 1) - 1;
      return 1 + ((2 + (symbol & 1)) << extra) + this.input.bits(extra);
    }

    copy(length, distance) {
      if (distance > this.size) badZlib("refers to bytes before its start");
      const start = this.extend(length);
      const { output, size } = this;
      for (let at = start; at < size; at++) output[at] = output[at - distance];
    }

    /** Makes room for `length` more bytes, which may replace `output`, and says where they go. */
    extend(length) {
      this.size += length;
      this.checkSize(this.size);
      if (this.size > this.output.length) {
        const larger = allocate(Uint8Array, 2 * this.size);
        larger.set(this.output);
        this.output = larger;
      }
      return this.size - length;
    }
  }

  // ---- Modes (section 4) ------------------------------------------------------------------------

  const MODES = [
    ["1", 1, 1],
    ["L", 1, 1],
    ["LA", 2, 2],
    ["P", 1, 1],
    ["RGB", 3, 3],
    ["RGBA", 4, 4],
    ["CMYK", 4, 4],
    ["I;16", 1, 2],
    ["I", 1, 4],
    ["F", 1, 4],
    ["YCbCr", 3, 3],
    ["LAB", 3, 3],
  ].map(([name, channels, valueBytes]) => {
    const maxValue = name === "1" ? 1 : 256 ** valueBytes - 1;
    return Object.freeze({ name, channels, valueBytes, maxValue });
  });

  // ---- The picture (section 1) ------------------------------------------------------------------

  /** One part of a file: the fields of its header, its metadata and its types. */
  class Tree {
    constructor(header, metadata, { references, values }, limits, layer) {
      const { lossless, mode, coding, levels, width, height } = header;
      Object.assign(this, { lossless, mode, coding, levels, width, height });
      Object.assign(this, { metadata, values, limits, layer });
      this.frames = references[0];
      this.children = references.slice(1);
      this.counts = [...this.children.map((children) => children.length / 4), values.length];
    }

    /** The side of a level's blocks, in pixels. */
    side(level) {
      return 2 ** (this.levels - 1 - level);
    }

    /** The values of the pixels in `box`, which is [left, top, right, bottom], row by row. */
    pixels({ frame, box } = {}) {
      const pixels = this.types({ frame, box });
      for (let i = 0; i < pixels.length; i++) pixels[i] = this.values[pixels[i]];
      this.layer?.fill(pixels, frame ?? 0, Region.within(this.width, this.height, box));
      return pixels;
    }

    /** The types of a level's blocks in `box`, which is measured in such blocks, row by row. */
    types({ frame = 0, level = this.levels - 1, box } = {}) {
      checkRange("frame", frame, 0, this.frames.length - 1);
      checkRange("level", level, 0, this.levels - 1);
      const columns = ceil(this.width / this.side(level));
      const rows = ceil(this.height / this.side(level));
      const wanted = Region.within(columns, rows, box);
      checkLimit(this.limits, "pixels", wanted.width * wanted.height);

      let types = Uint32Array.of(this.frames[frame]);
      for (let below = 1; below <= level; below++) {
        types = childrenIn(wanted.above(level - below), types, this.children[below - 1]);
      }
      return types;
    }
  }

  /** A wrong argument is the caller's fault and not the file's, so it is no VVCError. */
  function checkRange(name, n, least, most) {
    if (!Number.isInteger(n) || n < least || n > most) {
      throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${n}`);
    }
  }

  /** A rectangle of the blocks of one level. */
  class Region {
    constructor(left, top, right, bottom) {
      Object.assign(this, { left, top, right, bottom, width: right - left, height: bottom - top });
    }

    static within(columns, rows, [left, top, right, bottom] = [0, 0, columns, rows]) {
      checkRange("left", left, 0, columns - 1);
      checkRange("top", top, 0, rows - 1);
      checkRange("right", right, left + 1, columns);
      checkRange("bottom", bottom, top + 1, rows);
      return new Region(left, top, right, bottom);
    }

    /** The blocks that cover this region, so many levels further up. */
    above(levels) {
      const end = (edge) => ((edge - 1) >> levels) + 1;
      return new Region(this.left >> levels, this.top >> levels, end(this.right), end(this.bottom));
    }
  }

  /** The types in a region, from those of the blocks that cover it on the level above. */
  function childrenIn(region, parents, children) {
    const { left, top, right, bottom } = region;
    const above = region.above(1);
    const types = allocate(Uint32Array, region.width * region.height, "limit-pixels");
    for (let y = top, at = 0; y < bottom; y++) {
      const row = ((y >> 1) - above.top) * above.width - above.left;
      const half = 2 * (y & 1);
      for (let x = left; x < right; x++) {
        types[at++] = children[4 * parents[row + (x >> 1)] + half + (x & 1)];
      }
    }
    return types;
  }

  // ---- The header (section 3) -------------------------------------------------------------------

  const CODINGS = ["plain", "deflate", "context", "stored"];
  const LOSSLESS = 1;
  const MORE_PARTS = 2;

  function readHeader(payload) {
    const reader = new Reader(payload, "the header");
    const version = reader.byte();
    if (version !== 1) refuse("version", `version ${version} of the format is unknown`);
    const [flags, mode, coding, levels] = reader.take(4);
    const [width, height, frames] = reader.numbers(3);
    reader.end();

    if (flags & ~(LOSSLESS | MORE_PARTS)) refuse("flags", `flags ${flags} has an unknown bit`);
    if (mode >= MODES.length) refuse("mode", `mode ${mode} is unknown`);
    if (coding >= CODINGS.length) refuse("coding", `coding ${coding} is unknown`);
    if (min(width, height) < 1 || max(width, height) >= 2 ** 31) {
      refuse("size", `an image cannot be ${width}x${height} pixels`);
    }
    if (levels !== bitLength(max(width, height) - 1) + 1) {
      refuse("levels", `an image of ${width}x${height} pixels does not have ${levels} levels`);
    }
    if (frames === 0) refuse("frames", "a part has no frame");
    return {
      lossless: Boolean(flags & LOSSLESS),
      isLast: !(flags & MORE_PARTS),
      mode: MODES[mode],
      coding: CODINGS[coding],
      levels,
      width,
      height,
      frames,
    };
  }

  // ---- Metadata (section 5) ---------------------------------------------------------------------

  const MAX_TEXTS = 65536;
  const MODES_WITH_TRANSPARENT_VALUE = ["1", "L", "P", "RGB", "I;16", "I"];

  const METADATA = {
    P: { name: "palette", read: readPalette },
    Q: { name: "palette", zlib: true, read: readCompactPalette },
    A: { name: "paletteAlphas", read: readPaletteAlphas },
    T: { name: "transparentValue", read: readTransparentValue },
    i: { name: "iccProfile", zlib: true, read: (reader) => reader.rest() },
    e: { name: "exif", zlib: true, read: (reader) => reader.rest() },
    x: { name: "xmp", zlib: true, read: (reader) => reader.rest() },
    p: { name: "iptc", zlib: true, read: (reader) => reader.rest() },
    o: { name: "geotiff", zlib: true, read: (reader) => reader.rest() },
    m: { name: "comment", zlib: true, read: (reader) => reader.rest() },
    t: { name: "text", zlib: true, read: readText },
    r: { name: "dpi", read: (reader) => reader.doubles(2) },
    g: { name: "gamma", read: (reader) => reader.doubles(1)[0] },
    c: { name: "chromaticity", read: (reader) => reader.doubles(8) },
    s: { name: "srgb", read: (reader) => reader.byte() },
    n: { name: "cicp", read: (reader) => [...reader.take(4)] },
    v: { name: "mdcv", read: (reader) => [...reader.take(24)] },
    u: { name: "clli", read: (reader) => [...reader.take(8)] },
    k: { name: "sbit", read: (reader) => reader.rest() },
    d: { name: "durations", read: (reader, header) => reader.numbers(header.frames) },
    l: { name: "loop", read: (reader) => reader.number() },
  };

  function checkFitsPalette(mode, entries, what) {
    if (mode.name !== "P") refuse("misfit", `mode ${mode.name} cannot have ${what}`);
    if (entries > 256) refuse("misfit", `there are ${entries} ${what}, and 256 is the most`);
  }

  function readPalette(reader, { mode }) {
    const size = reader.byte();
    if (size !== 3 && size !== 4) refuse("palette", `a colour cannot have ${size} bytes`);
    if (reader.remaining % size) refuse("palette", "the palette's last colour is cut short");
    const length = reader.remaining / size;
    checkFitsPalette(mode, length, "palette colours");
    return Array.from({ length }, () => [...reader.take(size)]);
  }

  function readCompactPalette(reader, header) {
    const listed = readPalette(reader, header);
    const differences = listed.flat();
    let before = [0, 0, 0, 0];
    return listed.map((colour, entry) => {
      before = colour.map((_, c) => (before[c] + differences[c * listed.length + entry]) & 255);
      return before;
    });
  }

  function readPaletteAlphas(reader, { mode }) {
    checkFitsPalette(mode, reader.remaining, "palette alphas");
    return [...reader.rest()];
  }

  function readTransparentValue(reader, { mode }) {
    const value = reader.number();
    if (!MODES_WITH_TRANSPARENT_VALUE.includes(mode.name) || value > mode.maxValue) {
      refuse("misfit", `mode ${mode.name} cannot have the transparent value ${value}`);
    }
    return value;
  }

  function readText(reader) {
    const pairs = [];
    while (reader.remaining) {
      if (pairs.length === MAX_TEXTS) refuse("text", `there are more than ${MAX_TEXTS} texts`);
      pairs.push([readString(reader), readString(reader)]);
    }
    return pairs;
  }

  const UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

  function readString(reader) {
    const end = reader.bytes.indexOf(0, reader.at);
    if (end < 0) refuse("text", "a key or a text does not end with a zero byte");
    const bytes = reader.take(end - reader.at);
    reader.skip(1);
    try {
      return UTF8.decode(bytes);
    } catch {
      return refuse("text", "a key or a text is not valid UTF-8");
    }
  }

  // ---- The body (section 6) ---------------------------------------------------------------------
  // Each coding gives { references, values }, with one list of references for each level.

  function readBody(payload, header, spend) {
    const reader = new Reader(payload, "the body");
    if (header.coding === "stored") return readStored(reader, header, spend);
    const levels = readCounts(reader, header);
    spend("types", typeCount(levels));
    if (header.coding === "plain") return readPlain(reader, header, levels);
    if (header.coding === "deflate") return readDeflate(reader, header, levels);
    return readContext(reader, header, levels, spend);
  }

  /** For each level: its types, the references to them, and the bits that the highest needs. */
  function readCounts(reader, header) {
    const counts = reader.numbers(header.levels);
    return counts.map((count, level) => {
      const references = level === 0 ? header.frames : 4 * counts[level - 1];
      if (count < 1 || count > references) {
        refuse("counts", `level ${level} has ${count} types, but must have 1 to ${references}`);
      }
      return { count, references, bits: bitLength(count - 1) };
    });
  }

  function typeCount(levels) {
    return sum(levels.map((level) => level.count));
  }

  function checkLength(length, expected) {
    if (length < expected) refuse("length", `the data has ${length} of its ${expected} bytes`);
    if (length > expected) refuse("length", `the data has more than its ${expected} bytes`);
  }

  function checkReference(type, count) {
    if (type >= count) refuse("no-type", `a reference names type ${type}, of only ${count}`);
    return type;
  }

  function checkValues(values, mode) {
    if (mode.name === "1" && values.some((value) => value > 1)) {
      refuse("bilevel", "a value of mode 1 is neither 0 nor 1");
    }
    return values;
  }

  function tabulate(length, entry) {
    const table = allocate(Uint32Array, length);
    for (let i = 0; i < length; i++) table[i] = entry(i);
    return table;
  }

  // ---- The plain coding (section 7) -------------------------------------------------------------

  function readPlain(reader, { mode }, levels) {
    if (levels.some(({ count }, level) => count === 1 && levels[level - 1]?.count > 1)) {
      refuse("collapse", "a level with one type lies directly below a level with more");
    }
    const valueCount = levels.at(-1).count;
    checkLength(reader.remaining, sum(levels.map(plainLength)) + valueCount * mode.valueBytes);
    const references = levels.map((level) => readPlainReferences(reader, level));
    const values = tabulate(valueCount, () => reader.unsigned(mode.valueBytes));
    return { references, values: checkValues(values, mode) };
  }

  function plainLength({ count, references, bits }) {
    return count === references ? 0 : bytesFor(references * bits);
  }

  function readPlainReferences(reader, { count, references, bits }) {
    if (count === references) return tabulate(references, (type) => type);
    const run = new BitReader(reader);
    return tabulate(references, () => checkReference(run.bits(bits), count));
  }

  // ---- The deflate coding (section 8) -----------------------------------------------------------

  function readDeflate(reader, { mode }, levels) {
    const valueCount = levels.at(-1).count;
    const expected = sum(levels.map(deflateLength)) + valueCount * mode.valueBytes;
    const checkSize = (size) => size <= expected || checkLength(size, expected);
    const data = new Reader(new Inflater(reader.rest(), checkSize).inflate(), "the data");
    checkLength(data.remaining, expected);

    const references = levels.map((level) => readDeflateReferences(data, level));
    const planes = takePlanes(data, mode.valueBytes, valueCount);
    undoDifferences(planes, mode);
    const values = tabulate(valueCount, (i) => joinPlanes(planes, i));
    return { references, values: checkValues(values, mode) };
  }

  function deflateLength({ count, references, bits }) {
    return bytesFor(references) + bytesFor(bits) * (references - count);
  }

  function readDeflateReferences(reader, { count, references, bits }) {
    const run = new BitReader(reader);
    const isNew = tabulate(references, () => run.bit());
    if (sum(isNew) !== count) {
      refuse("new-types", `a level of ${count} types has ${sum(isNew)} new ones`);
    }
    const planes = takePlanes(reader, bytesFor(bits), references - count);
    let met = 0;
    return tabulate(references, (i) =>
      isNew[i] ? met++ : checkReference(joinPlanes(planes, i - met), count),
    );
  }

  function takePlanes(reader, planes, length) {
    return Array.from({ length: planes }, () => reader.take(length));
  }

  function joinPlanes(planes, index) {
    let value = 0;
    for (let k = 0; k < planes.length; k++) value |= planes[k][index] << (8 * k);
    return value >>> 0;
  }

  function undoDifferences(planes, mode) {
    for (const plane of planes) {
      for (let i = 1; i < plane.length; i++) plane[i] += plane[i - 1];
    }
    if (mode.channels < 3) return;
    for (const plane of planes.slice(1)) {
      for (let i = 0; i < plane.length; i++) plane[i] += planes[0][i];
    }
  }

  // ---- The stored coding (section 9) ------------------------------------------------------------

  function readStored(reader, header, spend) {
    const { mode, width, height, frames } = header;
    const pixels = frames * width * height;
    spend("types", floor(pixels / 3));
    const bits = mode.name === "1" ? 1 : 8 * mode.valueBytes;
    checkLength(reader.remaining, bytesFor(pixels * bits));
    const run = new BitReader(reader);
    const values = tabulate(pixels, () => (bits === 1 ? run.bit() : reader.unsigned(bits / 8)));
    return { references: unsharedReferences(header), values };
  }

  /** A tree in which every block is a type of its own, so that all codings are drawn alike. */
  function unsharedReferences({ levels, width, height, frames }) {
    const references = [tabulate(frames, (frame) => frame)];
    for (let side = 2 ** (levels - 2); side >= 1; side /= 2) {
      references.push(groupInFours(frames, ceil(width / side), ceil(height / side)));
    }
    return references;
  }

  /** The children of the level above a grid of blocks that are numbered in reading order. */
  function groupInFours(frames, columns, rows) {
    const children = allocate(Uint32Array, 4 * frames * ceil(columns / 2) * ceil(rows / 2));
    for (let frame = 0, at = 0; frame < frames; frame++) {
      for (let y = 0; y < rows; y += 2) {
        const upper = (frame * rows + y) * columns;
        const lower = y + 1 < rows ? upper + columns : upper;
        for (let left = 0; left < columns; left += 2) {
          const right = min(left + 1, columns - 1);
          children[at++] = upper + left;
          children[at++] = upper + right;
          children[at++] = lower + left;
          children[at++] = lower + right;
        }
      }
    }
    return children;
  }

  // ---- The context coding (section 10) ----------------------------------------------------------

  function readContext(reader, header, levels, spend) {
    const [splits, leads] = reader.numbers(2);
    if (levels.length < 3 || typeCount(levels) > 2 ** 29) {
      refuse("tree-size", "the context coding needs at least 3 levels and at most 2^29 types");
    }
    const mostLeads = min(levels.at(-1).count, 2 ** 26);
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

  // Hashes are kept as signed 32-bit integers: the same bits, in the form that engines are fast
  // with. `mix` has a name for each number of arguments so that no call makes an array.
  const mix = (a, b) => (imul(a, 0x2f0b4c47) + b) | 0;
  const mix3 = (a, b, c) => mix(mix(a, b), c);
  const mix4 = (a, b, c, d) => mix(mix3(a, b, c), d);
  const spread = (key) => imul(key, 0x2c1b3c6d);

  function bits(a, b, c, d = false, e = false, f = false) {
    return (a ? 1 : 0) + (b ? 2 : 0) + (c ? 4 : 0) + (d ? 8 : 0) + (e ? 16 : 0) + (f ? 32 : 0);
  }

  /** The state that blocks, pixels and values share throughout a part. */
  class Model {
    constructor(stream, levels) {
      const size = bitLength(typeCount(levels));
      this.coder = new RangeCoder(stream);
      this.counters = new Counters(clamp(size + 4, 14, 20), this.coder);
      this.mixer = new Mixer(this.counters, this.coder);
      this.gates = new Gates(this.counters);
      this.slots = new Slots(clamp(size + 2, 12, 19));
      this.sources = new Sources(this.slots);
      this.inventory = new Inventory(levels);
    }
  }

  // ---- The range coder (10.1) -------------------------------------------------------------------

  const BYTES_PAST_END = 3;

  class RangeCoder {
    constructor(stream) {
      this.stream = stream;
      this.at = 0;
      this.low = 0;
      this.high = 0xffffffff;
      this.point = 0;
      while (this.at < 4) this.point = 256 * this.point + this.nextByte();
    }

    decode(p) {
      const middle = this.low + ((this.high - this.low) >>> 12) * p;
      const bit = this.point <= middle ? 1 : 0;
      if (bit) this.high = middle;
      else this.low = middle + 1;
      while (this.low >>> 24 === this.high >>> 24) {
        this.low = (this.low << 8) >>> 0;
        this.high = ((this.high << 8) | 255) >>> 0;
        this.point = ((this.point << 8) | this.nextByte()) >>> 0;
      }
      return bit;
    }

    nextByte() {
      const past = ++this.at - this.stream.length;
      if (past > BYTES_PAST_END) refuse("stream-end", "the stream ends before the picture does");
      return past > 0 ? 0 : this.stream[this.at - 1];
    }

    finish() {
      if (this.at !== this.stream.length + BYTES_PAST_END) {
        refuse("stream-end", "the stream goes on after the picture");
      }
    }
  }

  // ---- Tables and counters (10.2) ---------------------------------------------------------------

  const KNOTS = [
    1, 2, 4, 6, 10, 17, 27, 45, 74, 120, 194, 311, 488, 747, 1102, 1546, 2048, 2550, 2994, 3349,
    3608, 3785, 3902, 3976, 4022, 4051, 4069, 4079, 4086, 4090, 4092, 4094, 4095,
  ];
  const SQUASH = Int16Array.from({ length: 4096 }, (_, i) => {
    const k = i >> 7;
    return KNOTS[k] + (((KNOTS[k + 1] - KNOTS[k]) * (i & 127) + 64) >> 7);
  });
  const STRETCH = new Int16Array(4096);
  for (let p = 0, i = 0; p < 4096; p++) {
    while (SQUASH[i] < p) i++;
    STRETCH[p] = i - 2048;
  }
  const RATES = Int32Array.from({ length: 32 }, (_, n) => floor(65536 / (2 * n + 3)));

  /** A counter is given by its place in the table. */
  class Counters {
    constructor(counterBits, coder) {
      this.coder = coder;
      this.shift = 32 - counterBits;
      this.chance = new Uint16Array(1 << counterBits);
      this.seen = new Uint8Array(1 << counterBits);
      this.check = new Uint16Array(1 << counterBits);
    }

    find(context) {
      const hashed = spread(context >>> 4);
      const counter = (hashed >>> this.shift) ^ (context & 15);
      if (this.check[counter] !== (hashed & 0x7ff)) {
        this.check[counter] = hashed & 0x7ff;
        this.chance[counter] = 32768;
        this.seen[counter] = 0;
      }
      return counter;
    }

    /** The chance of a 1, in 4096. */
    p(counter) {
      return this.chance[counter] >> 4;
    }

    update(counter, bit) {
      const seen = this.seen[counter];
      this.chance[counter] += imul(65535 * bit - this.chance[counter], RATES[seen]) >> 15;
      this.seen[counter] = min(seen + 1, 31);
    }

    codeAlone(counter) {
      const bit = this.coder.decode(max(1, this.p(counter)));
      this.update(counter, bit);
      return bit;
    }

    codeIn(context) {
      return this.codeAlone(this.find(context));
    }
  }

  // ---- Mixing (10.3) ----------------------------------------------------------------------------

  const WEIGHT_SETS = 256;

  function learn(weight, input, error) {
    return clamp(weight + (((imul(8 * input, error) >> 16) + 1) >> 1), -24576, 24576);
  }

  /** `code_mixed(set, [a, b])` is written `mixer.add(a).add(b).code(set)`. */
  class Mixer {
    constructor(counters, coder) {
      this.counters = counters;
      this.coder = coder;
      this.weights = new Int16Array(4 * WEIGHT_SETS).fill(3328);
      this.bias = new Int16Array(WEIGHT_SETS);
      this.age = new Uint16Array(WEIGHT_SETS);
      this.found = new Int32Array(4);
      this.inputs = new Int32Array(4);
      this.count = 0;
    }

    add(context) {
      const counter = this.counters.find(context);
      this.found[this.count] = counter;
      this.inputs[this.count++] = STRETCH[this.counters.p(counter)];
      return this;
    }

    code(set) {
      const { weights, bias, age, inputs, count } = this;
      let total = 256 * bias[set];
      for (let i = 0; i < count; i++) total += imul(inputs[i], weights[4 * set + i]);
      const p = SQUASH[clamp(total >> 13, -2048, 2047) + 2048];
      const bit = this.coder.decode(p);

      const error = ((4096 * bit - p) * (8 + (48 >> (age[set] >> 6)))) >> 3;
      age[set] = min(age[set] + 1, 384);
      for (let i = 0; i < count; i++) {
        this.counters.update(this.found[i], bit);
        weights[4 * set + i] = learn(weights[4 * set + i], inputs[i], error);
      }
      bias[set] = learn(bias[set], 256, error);
      this.count = 0;
      return bit;
    }
  }

  // ---- The inventory (10.4) ---------------------------------------------------------------------

  /**
   * Each serial has four fields: its children, or else a value, its rank and two zeros. No child
   * is 0, and children imply their height, so the fields alone tell any two types apart.
   */
  class Inventory {
    constructor(levels) {
      const total = typeCount(levels);
      this.serials = levels.map(({ count }) => allocate(Int32Array, count)).reverse();
      this.met = new Int32Array(levels.length);
      this.fields = allocate(Int32Array, 4 * (total + 1));
      this.numbers = allocate(Int32Array, total + 1);
      this.index = allocate(Int32Array, 2 ** (bitLength(total) + 1));
      // A file that could foresee the index's hash could make all its types collide.
      this.seed = (Math.random() * 2 ** 30) | 0;
      this.size = 0;
    }

    child(serial, quadrant) {
      return this.fields[4 * serial + quadrant];
    }

    value(serial) {
      return this.fields[4 * serial];
    }

    rank(serial) {
      return this.fields[4 * serial + 1];
    }

    internValue(value, rank) {
      return this.intern(0, value | 0, rank, 0, 0);
    }

    intern(height, a, b, c, d) {
      const { index } = this;
      const mask = index.length - 1;
      let place = stir(stir(stir(stir(this.seed, a), b), c), d) & mask;
      while (index[place] && !this.has(index[place], a, b, c, d)) place = (place + 1) & mask;
      return (index[place] ||= this.add(height, a, b, c, d));
    }

    has(serial, a, b, c, d) {
      const { fields } = this;
      const at = 4 * serial;
      return fields[at] === a && fields[at + 1] === b && fields[at + 2] === c &&
        fields[at + 3] === d;
    }

    add(height, a, b, c, d) {
      const number = this.met[height]++;
      if (number === this.serials[height].length) {
        refuse("type-count", "a level has more types than its count says");
      }
      const serial = ++this.size;
      this.serials[height][number] = serial;
      this.numbers[serial] = number;
      this.fields[4 * serial] = a;
      this.fields[4 * serial + 1] = b;
      this.fields[4 * serial + 2] = c;
      this.fields[4 * serial + 3] = d;
      return serial;
    }

    finish() {
      if (this.size !== this.numbers.length - 1) {
        refuse("type-count", "a level has fewer types than its count says");
      }
    }

    /** Turns serials into the numbers that types have in their levels. */
    toBody(frames, restore) {
      const [values, ...blocks] = this.serials;
      const childrenOf = (serials) =>
        tabulate(4 * serials.length, (i) => this.numbers[this.child(serials[i >> 2], i & 3)]);
      return {
        references: [
          tabulate(frames.length, (frame) => this.numbers[frames[frame]]),
          ...blocks.reverse().map(childrenOf),
        ],
        values: tabulate(values.length, (number) => restore(this.value(values[number]))),
      };
    }
  }

  function stir(hash, n) {
    const product = imul(hash ^ n, 0x9e3779b1);
    return product ^ (product >>> 15);
  }

  // ---- Candidates (10.5) ------------------------------------------------------------------------

  /** A slot is given by its place in the table. */
  class Slots {
    constructor(slotBits) {
      this.shift = 32 - slotBits;
      this.heightAndCheck = new Int32Array(1 << slotBits);
      this.type = new Int32Array(1 << slotBits);
      this.hits = new Uint8Array(1 << slotBits);
    }

    find(key, height) {
      const hashed = spread(key + height);
      const slot = hashed >>> this.shift;
      const heightAndCheck = (height << 24) | (hashed & 0xffffff);
      if (this.heightAndCheck[slot] !== heightAndCheck) {
        this.heightAndCheck[slot] = heightAndCheck;
        this.type[slot] = 0;
        this.hits[slot] = 0;
      }
      return slot;
    }

    remember(slot, serial) {
      const hit = this.type[slot] === serial ? 1 : 0;
      if ((this.hits[slot] & 1) === 0) this.type[slot] = serial;
      this.hits[slot] = (2 * this.hits[slot] + hit) & 7;
    }
  }

  /** The list of sources. One is enough, since each is done with before the next is made. */
  class Sources {
    constructor(slots) {
      this.slots = slots;
      this.type = new Int32Array(6);
      this.hits = new Int32Array(6);
      this.count = 0;
    }

    clear() {
      this.count = 0;
    }

    add(type, hits = 0) {
      this.type[this.count] = type;
      this.hits[this.count++] = hits;
    }

    /** Adds what a slot remembers, and returns the slot. */
    recall(key, height) {
      const slot = this.slots.find(key, height);
      this.add(this.slots.type[slot], this.slots.hits[slot]);
      return slot;
    }

    /** The votes of the candidate that source `first` gives, or 0 if it is passed by. */
    votes(first, excluded) {
      const serial = this.type[first];
      if (serial === 0 || serial === excluded) return 0;
      let votes = 0;
      for (let k = 0; k < this.count; k++) if (this.type[k] === serial) votes |= 1 << k;
      return votes & ((1 << first) - 1) ? 0 : votes;
    }
  }

  // Five for each of up to 30 nested blocks, six for a pixel and three for its completion.
  const MOST_WAITING = 5 * 30 + 6 + 3;

  class Gates {
    constructor(counters) {
      this.counters = counters;
      this.gate = 0;
      this.waitingGates = new Int32Array(MOST_WAITING);
      this.waitingGuesses = new Int32Array(MOST_WAITING);
      this.waiting = 0;
    }

    admits(context, least, serial) {
      this.gate = this.counters.find(context);
      if (this.counters.p(this.gate) >= least) return true;
      this.waitingGates[this.waiting] = this.gate;
      this.waitingGuesses[this.waiting++] = serial;
      return false;
    }

    get sure() {
      return this.counters.p(this.gate) >= 4036 && this.counters.seen[this.gate] >= 20;
    }

    codeAlone() {
      return this.counters.codeAlone(this.gate);
    }

    settle(mark, serial) {
      for (let i = mark; i < this.waiting; i++) {
        this.counters.update(this.waitingGates[i], this.waitingGuesses[i] === serial ? 1 : 0);
      }
      this.waiting = mark;
    }
  }

  // ---- The walk (10.6) --------------------------------------------------------------------------

  class Walk {
    constructor(model, pixels, splits) {
      Object.assign(this, model);
      this.pixels = pixels;
      this.splitsLeft = splits;
      this.numbered = new Uint8Array(32);
    }

    /** The serial of each frame. */
    frames({ levels, width, height, frames }) {
      let before = 0;
      const next = () => (before = this.block(levels - 1, width, height, 0, 0, 0, 0, before));
      const serials = tabulate(frames, next);
      if (this.splitsLeft) refuse("splits", "fewer blocks are spelled out than the body says");
      return serials;
    }

    child(serial, quadrant) {
      return this.inventory.child(serial, quadrant);
    }

    block(height, width, rows, left, top, corner, ahead, before) {
      const { gates, slots, sources } = this;
      const mark = gates.waiting;
      const wholeKey = mix3(left, top, corner);
      const edgeKey = this.edgeKey(left, top);
      sources.clear();
      sources.add(before);
      sources.recall(wholeKey, height);
      sources.recall(edgeKey, height);
      sources.add(left);
      sources.add(top);
      const serial =
        this.blockCandidates(height, left, top, corner, ahead, edgeKey) ||
        this.codeNumber(height, left, top) ||
        this.split(height, width, rows, left, top, corner, ahead, before);
      gates.settle(mark, serial);
      slots.remember(slots.find(wholeKey, height), serial);
      slots.remember(slots.find(edgeKey, height), serial);
      return serial;
    }

    edgeKey(left, top) {
      let key = 1;
      for (let half = 0; half < 2; half++) {
        const beside = this.child(left, 1 + 2 * half);
        const above = this.child(top, 2 + half);
        key = mix3(key, this.child(beside, 1), this.child(beside, 3));
        key = mix3(key, this.child(above, 2), this.child(above, 3));
      }
      return key;
    }

    blockCandidates(height, left, top, corner, ahead, edgeKey) {
      const { gates, mixer, sources } = this;
      const rim = mix3(edgeKey, this.child(corner, 3), this.child(ahead, 2));
      for (let first = 0, asked = 0; first < sources.count && asked < 2; first++) {
        const votes = sources.votes(first, 0);
        if (!votes) continue;
        const serial = sources.type[first];
        const kind = 2 * min(height, 5) + asked;
        const context = mix(1, (8 * votes + sources.hits[first]) * 16 + kind);
        if (!gates.admits(context, height === 2 ? 700 : 1200, serial)) continue;
        const accepted = gates.sure
          ? gates.codeAlone()
          : mixer
              .add(context)
              .add(mix3(2, serial, asked))
              .add(mix(3, 16 * this.pattern(serial, left, top, corner, ahead) + kind))
              .add(mix4(4, rim, serial, asked))
              .code(first);
        if (accepted) return serial;
        asked++;
      }
      return 0;
    }

    pattern(serial, left, top, corner, ahead) {
      const left1 = this.child(left, 1), left3 = this.child(left, 3);
      const top2 = this.child(top, 2), top3 = this.child(top, 3);
      const ahead2 = this.child(ahead, 2), corner3 = this.child(corner, 3);
      const a = this.child(serial, 0), b = this.child(serial, 1), c = this.child(serial, 2);
      const around = bits(
        left === top, left === corner, top === corner,
        left1 === left3, top2 === top3, top3 === ahead2,
      );
      const onward = bits(
        a === left1, c === left3, a === top2, b === top3, b === ahead2, a === corner3,
      );
      return (64 * around + onward) * 4 + bits(serial === top, serial === left, false);
    }

    codeNumber(height, left, top) {
      const { mixer, numbered } = this;
      const met = this.inventory.met[height];
      if (height === 2 || met === 0) return 0;
      const bit = this.counters.codeIn(mix(5, 32 * numbered[height] + height));
      numbered[height] = (2 * numbered[height] + bit) & 15;
      if (!bit) return 0;
      let number = 0;
      for (let place = bitLength(met - 1) - 1; place >= 0; place--) {
        const middle = number + (1 << place);
        if (middle >= met) continue;
        const node = mix(middle, height);
        mixer.add(mix(6, node)).add(mix3(7, left, node)).add(mix3(8, top, node));
        if (mixer.code(8)) number = middle;
      }
      return this.inventory.serials[height][number];
    }

    split(height, width, rows, left, top, corner, ahead, before) {
      if (--this.splitsLeft < 0) refuse("splits", "more blocks are spelled out than the body says");
      const half = 1 << (height - 1);
      if (min(width, rows) <= (height === 2 ? 3 : half) && this.counters.codeIn(mix(9, 0))) {
        width = rows = 2 * half;
      }
      if (height === 2) return this.pixels.codeBlock(width, rows, left, top, corner, ahead, before);

      const below = height - 1;
      const w = min(width, half), r = min(rows, half);
      const left1 = this.child(left, 1), left3 = this.child(left, 3);
      const top2 = this.child(top, 2), top3 = this.child(top, 3);
      const ahead2 = this.child(ahead, 2), corner3 = this.child(corner, 3);
      const a = this.block(below, w, r, left1, top2, corner3, top3, this.child(before, 0));
      const b = width > half
        ? this.block(below, width - half, r, a, top3, top2, ahead2, this.child(before, 1))
        : a;
      if (rows <= half) return this.inventory.intern(height, a, b, a, b);
      const c = this.block(below, w, rows - half, left3, a, left1, b, this.child(before, 2));
      const d = width > half
        ? this.block(below, width - half, rows - half, c, b, a, 0, this.child(before, 3))
        : c;
      return this.inventory.intern(height, a, b, c, d);
    }
  }

  // ---- Pixels (10.7) ----------------------------------------------------------------------------

  // The window has x in -2..5 and y in -2..4. A neighbour is an offset from a place in it.
  const ROW = 8;
  const placeOf = (x, y) => ROW * (y + 2) + x + 2;
  const W = -1, WW = -2, SW = ROW - 1;
  const N = -ROW, NW = N - 1, NWW = N - 2, NE = N + 1, NEE = N + 2;
  const NN = -2 * ROW, NNW = NN - 1, NNWW = NN - 2, NNE = NN + 1;

  function standIn(place, inside) {
    if (place < inside) return place;
    return inside === 3 ? 2 : place % inside;
  }

  class PixelDecoder {
    constructor(model, values) {
      Object.assign(this, model);
      this.values = values;
      this.window = new Int32Array(7 * ROW);
      this.at = 0;
    }

    codeBlock(width, rows, left, top, corner, ahead, before) {
      const { inventory, window } = this;
      this.startWindow(left, top, corner, ahead);
      let plain = 1;
      for (let y = 0; y < 4; y++) {
        for (let x = 0; x < 4; x++) {
          this.at = placeOf(x, y);
          if (x < width && y < rows) {
            window[this.at] = this.codeFlat(x, y, plain) || this.codePixel(x, y, before);
            if (window[this.at] !== window[placeOf(-1, 0)]) plain = 0;
          } else {
            window[this.at] = window[placeOf(standIn(x, width), standIn(y, rows))];
          }
        }
      }
      const a = this.quad(0, 0), b = this.quad(2, 0), c = this.quad(0, 2), d = this.quad(2, 2);
      return inventory.intern(2, a, b, c, d);
    }

    startWindow(left, top, corner, ahead) {
      this.window.fill(0);
      this.drawChild(corner, 3, -2, -2);
      this.drawChild(top, 2, 0, -2);
      this.drawChild(top, 3, 2, -2);
      this.drawChild(ahead, 2, 4, -2);
      this.drawChild(left, 1, -2, 0);
      this.drawChild(left, 3, -2, 2);
    }

    drawChild(serial, quadrant, x, y) {
      const quad = this.inventory.child(serial, quadrant);
      for (let k = 0; k < 4; k++) {
        this.window[placeOf(x + (k & 1), y + (k >> 1))] = this.inventory.child(quad, k);
      }
    }

    quad(x, y) {
      const { inventory, window } = this;
      const up = placeOf(x, y), down = placeOf(x, y + 1);
      return inventory.intern(1, window[up], window[up + 1], window[down], window[down + 1]);
    }

    neighbour(offset) {
      return this.window[this.at + offset];
    }

    is(offset, serial) {
      return this.neighbour(offset) === serial;
    }

    outer(s) {
      return bits(
        this.is(WW, s), this.is(NN, s), this.is(NNE, s),
        this.is(NEE, s), this.is(SW, s), this.is(NE, 0),
      );
    }

    inner(s) {
      return bits(
        this.is(W, s), this.is(N, s), this.is(NW, s),
        this.is(NE, s), this.is(NWW, s), this.is(NNW, s),
      );
    }

    get flat() {
      const w = this.neighbour(W);
      return w !== 0 && this.is(N, w) && this.is(NW, w) && (this.is(NE, w) || this.is(NE, 0));
    }

    /** The start of `code_pixel`: gives `w` if a flat area goes on, and otherwise 0. */
    codeFlat(x, y, plain) {
      if (!this.flat) return 0;
      const w = this.neighbour(W);
      const outer = this.outer(w);
      this.mixer.add(mix(10, (2 * outer + plain) * 16 + 4 * y + x)).add(mix3(11, w, outer));
      return this.mixer.code(16 + plain) ? w : 0;
    }

    codePixel(x, y, before) {
      const { gates, inventory, slots, sources } = this;
      const w = this.neighbour(W), n = this.neighbour(N), nw = this.neighbour(NW);
      const ne = this.neighbour(NE), ww = this.neighbour(WW), nn = this.neighbour(NN);
      const mark = gates.waiting;
      const near = mix3(w, n, nw);
      const far = mix3(this.neighbour(NWW), this.neighbour(NNW), this.neighbour(NNWW));
      const earlierQuad = inventory.child(before, 2 * (y >> 1) + (x >> 1));
      sources.clear();
      const farSlot = sources.recall(mix4(near, ww, nn, far), 0);
      sources.add(inventory.child(earlierQuad, 2 * (y & 1) + (x & 1)));
      const nearSlot = sources.recall(mix(near, 20), 0);
      sources.add(w);
      sources.add(n);
      sources.add(ne);
      const serial =
        this.pixelCandidates(w, n, nw, ne) || this.values.codeValue(w, n, nw, ne || n, ww, nn);
      gates.settle(mark, serial);
      slots.remember(farSlot, serial);
      slots.remember(nearSlot, serial);
      return serial;
    }

    pixelCandidates(w, n, nw, ne) {
      const { gates, mixer, sources } = this;
      const flat = this.flat ? 1 : 0;
      for (let first = 0, asked = 0; first < sources.count; first++) {
        const votes = sources.votes(first, flat ? w : 0);
        if (!votes) continue;
        const serial = sources.type[first];
        const kind = 8 * asked + bits(w === n, w === nw, n === nw);
        const context = mix(20, ((2 * asked + flat) * 64 + votes) * 8 + sources.hits[first]);
        if (!gates.admits(context, 150, serial)) continue;
        const accepted = gates.sure
          ? gates.codeAlone()
          : mixer
              .add(context)
              .add(mix(21, 4096 * kind + 64 * this.outer(serial) + this.inner(serial)))
              .add(mix3(22 + asked, mix4(w, n, nw, ne), serial))
              .add(mix3(25 + asked, w, serial))
              .code(32 + kind);
        if (accepted) return serial;
        asked = min(asked + 1, 2);
      }
      return 0;
    }
  }

  // ---- Values (10.8) ----------------------------------------------------------------------------

  const isTinted = (mode) => ["RGB", "RGBA", "CMYK"].includes(mode.name);
  const TOP_BIT = 1 << 31;

  /** The function that turns an arranged value back into a value of the mode. */
  function restorer(mode) {
    if (isTinted(mode)) return (v) => (v & ~0xffff) | (byte(v, 0) << 8) | byte(v, 1);
    if (mode.name === "I") return (v) => v ^ TOP_BIT;
    if (mode.name === "F") return (v) => (v & TOP_BIT ? v ^ TOP_BIT : ~v);
    return (v) => v;
  }

  function readLeads({ counters }, mode, count) {
    const most = mode.channels === 1 ? mode.maxValue : 255;
    let least = 0;
    let previous = 0;
    return tabulate(count, () => {
      let length = 0;
      while (length < 32 && counters.codeIn(mix(60, 64 * previous + length))) length++;
      let gap = min(length, 1);
      for (let place = length - 2; place >= 0; place--) {
        gap = 2 * gap + counters.codeIn(mix(60, 4096 + 64 * length + place));
      }
      const lead = least + gap;
      if (lead > most) refuse("lead-range", `mode ${mode.name} cannot have the lead ${lead}`);
      least = lead + 1;
      previous = length;
      return lead;
    });
  }

  const coarse = (offset, scale) => clamp((4 * offset) >> scale, -4, 3) + 4;
  const byteApart = (u, v, k) => byte(u, k) - byte(v, k);
  const inLine = (context, node) => (imul(context, 0x1e3779b0) + node) | 0;

  function fine(offset) {
    let size = offset >= 0 ? offset : -1 - offset;
    if (size >= 4) size = 2 * bitLength(size) - 2 + ((size >> (bitLength(size) - 2)) & 1);
    return offset >= 0 ? 32 + size : 31 - size;
  }

  class ValueDecoder {
    constructor(model, mode, leads) {
      Object.assign(this, model);
      this.channels = mode.channels;
      this.tinted = isTinted(mode);
      this.leads = leads;
      this.around = new Int32Array(6);
      this.samples = new Int32Array(6);
      this.planar = 0;
      this.predicted = 0;
      this.miss = 0;
      this.completions = 0;
    }

    codeValue(w, n, nw, ne, ww, nn) {
      const { around, inventory, slots, sources } = this;
      around[0] = w;
      around[1] = n;
      around[2] = nw;
      around[3] = ne;
      around[4] = ww;
      around[5] = nn;
      const rank = this.codeRank(w, n);
      const lead = this.leads[rank];
      if (this.channels === 1) return inventory.internValue(lead, rank);

      sources.clear();
      const westSlot = sources.recall(mix3(lead, w, 40), 0);
      const northSlot = sources.recall(mix3(lead, n, 41), 0);
      const leadSlot = sources.recall(mix(lead, 42), 0);
      const serial =
        this.codeCompletion(w, n) || inventory.internValue(this.codeFollowers(lead), rank);
      slots.remember(westSlot, serial);
      slots.remember(northSlot, serial);
      slots.remember(leadSlot, serial);
      return serial;
    }

    predict() {
      const a = this.samples[0], b = this.samples[1];
      this.planar = a + b - this.samples[2];
      this.predicted = clamp(this.planar, min(a, b), max(a, b));
    }

    codeRank(w, n) {
      const { samples } = this;
      for (let k = 0; k < 6; k++) samples[k] = this.inventory.rank(this.around[k]);
      this.predict();
      const a = samples[0], b = samples[1], c = samples[2], d = samples[3];
      const blended = (7 * a + 5 * b - 3 * c + 2 * d - 2 * samples[4] - samples[5] + 4) >> 3;
      const busy = bitLength(min(511, abs(a - c) + abs(b - c) + abs(b - d)));
      let scale = bitLength(this.leads.length - 1);
      const placeClass = 128 * ((16 * a) >> scale) + 8 * ((16 * b) >> scale) + ((8 * c) >> scale);

      let least = 0;
      for (let beyond = this.leads.length, node = 1; beyond - least > 1; ) {
        const middle = (least + beyond) >> 1;
        const classes = 8 * coarse(blended - middle, scale) + coarse(this.planar - middle, scale);
        const bit = this.mixer
          .add(inLine(mix(30, w), node))
          .add(inLine(mix(31, n), node))
          .add(inLine(mix(32, placeClass), node))
          .add(mix(33, (16 * scale + busy) * 64 + classes))
          .code(64 + scale);
        if (bit) least = middle;
        else beyond = middle;
        scale--;
        node = node & 8 ? imul(32 * least + scale, 16) + 1 : node + (node & 15) + bit;
      }
      this.miss = clamp(least - this.predicted, -255, 255);
      return least;
    }

    codeCompletion(w, n) {
      const { gates, mixer, sources } = this;
      let accepted = 0;
      for (let first = 0, asked = 0; first < sources.count && !accepted; first++) {
        const votes = sources.votes(first, 0);
        if (!votes) continue;
        const serial = sources.type[first];
        const apart = min(this.tintApart(serial, w), this.tintApart(serial, n));
        const evidence = (4 * votes + asked) * 8 + sources.hits[first];
        const context = mix(40, (16 * evidence + bitLength(apart)) * 4 + this.completions);
        if (!gates.admits(context, 300, serial)) continue;
        mixer.add(context).add(mix3(41, serial, asked));
        if (mixer.code(96 + 4 * asked + first)) accepted = serial;
        asked++;
      }
      this.completions = (2 * this.completions + (accepted ? 1 : 0)) & 3;
      return accepted;
    }

    tintApart(s, t) {
      const u = this.inventory.value(s), v = this.inventory.value(t);
      const leadApart = byteApart(u, v, 0);
      return abs(byteApart(u, v, 1) - leadApart) + abs(byteApart(u, v, 2) - leadApart);
    }

    codeFollowers(lead) {
      let value = lead;
      for (let follower = 1; follower < this.channels; follower++) {
        this.predictFollower(follower, value);
        this.miss = this.codeMiss(follower, value);
        value |= ((this.predicted + this.miss) & 255) << (8 * follower);
      }
      return value;
    }

    predictFollower(follower, known) {
      const tinted = this.tinted && follower < 3;
      for (let k = 0; k < 6; k++) {
        const v = this.inventory.value(this.around[k]);
        this.samples[k] = byte(v, follower) + (tinted ? byteApart(known, v, 0) : 0);
      }
      this.predict();
      this.predicted = clamp(this.predicted, 0, 255);
      if (tinted) this.planar = this.onTheLine(follower, known);
    }

    onTheLine(follower, known) {
      const { around, inventory } = this;
      const guide = follower - 1;
      const w = inventory.value(around[0]), n = inventory.value(around[1]);
      const third = inventory.value(around[2]);
      const swap = abs(byteApart(n, known, guide)) < abs(byteApart(w, known, guide));
      const near = swap ? n : w;
      let far = swap ? w : n;
      if (abs(byteApart(third, near, guide)) > abs(byteApart(far, near, guide))) far = third;
      let along = byteApart(known, near, guide);
      const span = byteApart(far, near, guide);
      const rise = byteApart(far, near, follower);
      if (span !== 0) along = floor((imul(2 * along, rise) + span) / (2 * span));
      return clamp(byte(near, follower) + along, 0, 255) | 0;
    }

    codeMiss(follower, known) {
      if (this.decide(follower, known, 0, 1, 0)) return 0;
      const sign = this.decide(follower, known, 1, 1, 0) ? 1 : -1;
      let length = 0;
      while (length < 7 && this.decide(follower, known, 2 + length, sign, 2 << length)) length++;
      let distance = 1 << length;
      for (let place = length - 1; place >= 0; place--) {
        const further = distance + (1 << place);
        if (this.decide(follower, known, 9 + place, sign, further)) distance = further;
      }
      return sign * distance;
    }

    decide(follower, known, step, sign, distance) {
      const { samples, planar, predicted, miss } = this;
      const edge = predicted + sign * distance;
      const kind = 16 * follower + step;
      const scale = step < 9 ? max(1, step - 2) : step - 8;
      let sides = 0;
      for (let k = 0; k < 4; k++) {
        sides = 4 * sides + (coarse(imul(sign, samples[k] - edge), scale) >> 1);
      }
      const line = 2 * fine(imul(sign, planar - edge)) + (planar === predicted ? 1 : 0);
      return this.mixer
        .add(mix4(50 + follower, known, 2 * edge + (sign > 0 ? 1 : 0), step))
        .add(mix(54, (256 * kind + distance) * 64 + fine(imul(sign, miss))))
        .add(mix(55, 256 * kind + sides))
        .add(mix(57, (16 * kind + bitLength(abs(miss))) * 128 + line))
        .code(128 + kind);
    }
  }

  // ---- The layer: patches (11.1) ----------------------------------------------------------------
  // The sections of the layer need only the refusals, the notation and a Reader. The rest of the
  // file needs only their readPatchList, Layer and PatchCache.

  /**
   * @typedef {object} Patch
   * @property {number} left
   * @property {number} top
   * @property {number} width
   * @property {number} height
   * @property {number} first The first frame that it is in.
   * @property {number} frames
   * @property {number} start Where its stream is in chunk L.
   * @property {number} length
   */

  /** @typedef {{ colours: number, hole: number, patches: Patch[] }} PatchList */
  /** @typedef {{ left: number, top: number, right: number, bottom: number }} Rectangle */
  /** @typedef {{ mode: { name: string }, width: number, height: number, frames: number }} Part */

  /** @type {Record<string, number | undefined>} */
  const COLOURS = { L: 1, LA: 1, RGB: 3, RGBA: 3 };
  const MOST_PATCH_SIDE = 4096;
  const PATCH_SIDE_COST = 128;
  const MOST_CACHED_PIXELS = 2 ** 26;

  /**
   * Reads chunk W.
   * @param {Reader} reader
   * @param {Part} header
   * @param {(limit: string, amount: number) => void} spend
   * @returns {PatchList}
   */
  function readPatchList(reader, header, spend) {
    const colours = COLOURS[header.mode.name];
    if (!colours) return refuse("misfit", `mode ${header.mode.name} cannot have a layer`);
    const hole = reader.unsigned(colours);
    const patches = [];
    for (let count = reader.number(), start = 0; count > 0; count--) {
      const [left, top, width, height, first, frames, length] = reader.numbers(7);
      const patch = { left, top, width, height, first, frames, start, length };
      checkPatch(patch, header);
      spend("layer", (width + PATCH_SIDE_COST) * (height + PATCH_SIDE_COST));
      patches.push(patch);
      start += length;
    }
    reader.end();
    return { colours, hole, patches };
  }

  /**
   * @param {Patch} patch
   * @param {Part} header
   */
  function checkPatch({ left, top, width, height, first, frames }, header) {
    if (min(width, height) < 1 || max(width, height) > MOST_PATCH_SIDE) {
      refuse("patch", `a patch cannot be ${width}x${height} pixels`);
    }
    if (left + width > header.width || top + height > header.height) {
      refuse("patch", "a patch reaches past the image");
    }
    if (frames < 1 || first + frames > header.frames) {
      refuse("patch", "a patch is in no frame, or in one that the part lacks");
    }
  }

  /** The decoded patches of a file. Those that were drawn longest ago make room for new ones. */
  class PatchCache {
    constructor() {
      /** @type {Map<Patch, Int32Array>} */
      this.decoded = new Map();
      this.pixels = 0;
    }

    /**
     * @param {Patch} patch
     * @param {Layer} layer
     * @returns {Int32Array} The colour of each of its pixels, row by row.
     */
    coloursOf(patch, { streams, colours }) {
      const { start, length, width, height } = patch;
      let decoded = this.decoded.get(patch);
      this.decoded.delete(patch);
      if (!decoded) {
        this.makeRoom(width * height);
        const stream = streams.subarray(start, start + length);
        decoded = new PatchDecoder(stream, colours).decode(width, height);
        this.pixels += decoded.length;
      }
      this.decoded.set(patch, decoded);
      return decoded;
    }

    /** @param {number} pixels */
    makeRoom(pixels) {
      for (const [patch, decoded] of this.decoded) {
        if (this.pixels + pixels <= MOST_CACHED_PIXELS) return;
        this.decoded.delete(patch);
        this.pixels -= decoded.length;
      }
    }
  }

  /** The patches of a part, none of which is decoded until it shows through a hole. */
  class Layer {
    /**
     * @param {PatchList} list
     * @param {Uint8Array} streams The payload of chunk L.
     * @param {PatchCache} cache
     */
    constructor({ colours, hole, patches }, streams, cache) {
      const length = sum(patches.map((patch) => patch.length));
      if (streams.length !== length) {
        refuse("length", `the layer has ${streams.length} bytes, and its patches have ${length}`);
      }
      this.colours = colours;
      this.hole = hole;
      this.patches = patches;
      // A copy, since the caller may reuse its bytes before a patch is drawn.
      this.streams = streams.slice();
      this.cache = cache;
      this.colourMask = (1 << (8 * colours)) - 1;
    }

    /**
     * The patches of a frame that reach into a region, in the order of the file.
     * @param {number} frame
     * @param {Rectangle} region
     * @returns {Patch[]}
     */
    patchesIn(frame, { left, top, right, bottom }) {
      return this.patches.filter(
        (patch) =>
          patch.first <= frame && frame < patch.first + patch.frames &&
          patch.left < right && left < patch.left + patch.width &&
          patch.top < bottom && top < patch.top + patch.height,
      );
    }

    /**
     * Fills the holes among the values of a region, in place.
     * @param {Uint32Array} pixels
     * @param {number} frame
     * @param {Rectangle} region
     */
    fill(pixels, frame, region) {
      const patches = this.patchesIn(frame, region);
      if (patches.length === 0) return;
      // The last patch goes first, so that hidden ones are not decoded. It may well give a pixel
      // the colour of a hole, so the colour does not tell what is filled.
      const filled = allocate(Uint8Array, pixels.length, "limit-pixels");
      for (const patch of patches.reverse()) this.fillFrom(patch, pixels, filled, region);
    }

    /**
     * @param {Patch} patch
     * @param {Uint32Array} pixels
     * @param {Uint8Array} filled
     * @param {Rectangle} region
     */
    fillFrom(patch, pixels, filled, { left, top, right, bottom }) {
      const { hole, colourMask } = this;
      const x = max(left, patch.left);
      const columns = min(right, patch.left + patch.width) - x;
      let colours = null;
      for (let y = max(top, patch.top); y < min(bottom, patch.top + patch.height); y++) {
        let at = (y - top) * (right - left) + x - left;
        let from = (y - patch.top) * patch.width + x - patch.left;
        for (const end = at + columns; at < end; at++, from++) {
          if ((pixels[at] & colourMask) !== hole || filled[at]) continue;
          colours ??= this.cache.coloursOf(patch, this);
          pixels[at] = (pixels[at] & ~colourMask) | colours[from];
          filled[at] = 1;
        }
      }
    }
  }

  // ---- The layer: planes (11.1) -----------------------------------------------------------------

  const MARGIN = 2;

  /** @type {(n: number) => number} */
  const wrap = (n) => (n << 16) >> 16;

  /**
   * The shape that the planes of a level share. A plane is a flat array with a margin on each side,
   * so a neighbour is an offset. Storing in an Int16Array is the `wrap` of the specification.
   *
   * Most loops run from `first` to `end`, through the margins between the rows, and leave nonsense
   * there. So whatever reads neighbours calls `extend` first.
   */
  class Grid {
    /**
     * @param {number} width
     * @param {number} height
     */
    constructor(width, height) {
      this.width = width;
      this.height = height;
      this.stride = width + 2 * MARGIN;
      this.size = this.stride * (height + 2 * MARGIN);
      this.first = this.at(0, 0);
      this.end = this.at(height - 1, width);
    }

    /**
     * @param {number} y
     * @param {number} x
     * @returns {number} Where that place is in a plane.
     */
    at(y, x) {
      return (y + MARGIN) * this.stride + x + MARGIN;
    }

    /** @returns {Grid} The next coarser level. */
    halved() {
      return new Grid((this.width + 1) >> 1, (this.height + 1) >> 1);
    }

    /**
     * @param {number} [count]
     * @returns {Int16Array} So many planes of zeros, one after the other.
     */
    shorts(count = 1) {
      return allocate(Int16Array, count * this.size, "limit-layer");
    }

    /** @returns {Int32Array} A plane of zeros. */
    integers() {
      return allocate(Int32Array, this.size, "limit-layer");
    }

    /**
     * @param {Int16Array} bands Four planes, one after the other.
     * @param {number} band
     * @returns {Int16Array}
     */
    band(bands, band) {
      return bands.subarray(band * this.size, (band + 1) * this.size);
    }

    /**
     * Fills the margin with the nearest places, which is to clamp coordinates.
     * @param {Int16Array | Int32Array} plane
     */
    extend(plane) {
      const { width, stride, first, end, size } = this;
      for (let at = first; at < end; at += stride) {
        plane[at - 2] = plane[at - 1] = plane[at];
        plane[at + width + 1] = plane[at + width] = plane[at + width - 1];
      }
      for (let row = MARGIN * stride; row > 0; row -= stride) {
        plane.copyWithin(row - stride, row, row + stride);
        plane.copyWithin(size - row, size - row - stride, size - row);
      }
    }
  }

  // ---- The layer: tables (11.9) -----------------------------------------------------------------

  const QUIET = [255, 255, 254, 251, 249, 245, 240, 236, 230, 227, 223, 217, 211, 207, 203, 198];

  const FIRST = [
    [254, 251, 247, 245, 243, 240, 233, 223, 199, 169, 128, 92, 64, 45, 34, 25],
    [253, 254, 253, 251, 250, 248, 246, 243, 238, 229, 210, 178, 140, 104, 74, 54],
    [243, 246, 233, 225, 225, 225, 216, 213, 208, 200, 186, 166, 139, 108, 78, 60],
    [254, 247, 235, 226, 214, 198, 164, 128, 97, 77, 57, 42, 29, 23, 21, 16],
    [255, 254, 255, 254, 253, 252, 251, 249, 243, 229, 201, 164, 124, 90, 63, 47],
    [250, 248, 245, 242, 237, 237, 238, 234, 231, 222, 204, 179, 146, 114, 83, 63],
  ];

  /** For bands 1 to 3 of each group in turn. */
  const SIZES = [
    [68, 19, 55, 24, 26, 12, 7, 0, 0, 0],
    [72, 42, 47, 3, 22, 12, 6, 18, 0, 0],
    [64, 34, 42, 9, 32, 15, 0, 9, 9, 0],
    [52, 14, 52, 16, 19, 5, 14, 0, 0, 0],
    [61, 25, 36, 1, 17, 5, 14, 19, 0, 0],
    [46, 14, 35, 2, 24, 7, 7, 14, 14, 0],
    [61, 25, 62, 17, 18, 8, 5, 0, 0, 17],
    [76, 37, 39, 1, 18, 7, 6, 23, 0, 18],
    [49, 20, 34, 3, 24, 8, 0, 21, 20, 13],
  ];

  /** For bands 1 to 3, and in each for directions 0 to 7. */
  const EDGE = [
    [
      [-2, 4, 1, -1, -1, -1],
      [10, -30, 37, -17, 4, -4],
      [12, -28, 29, -14, -1, 2],
      [7, -14, 15, -6, -7, 5],
      [0, 0, 1, 0, -5, 4],
      [-4, 10, -10, 5, -7, 6],
      [-11, 23, -23, 12, -6, 5],
      [-16, 37, -33, 11, 2, -1],
    ],
    [
      [0, -6, 0, 1, 5, 0, 0, 0, 0, -1],
      [4, -4, -6, -10, 2, 14, 2, -5, 6, -3],
      [6, 5, -18, -22, -6, 35, 7, -17, 19, -11],
      [10, 6, -19, -31, -6, 40, 5, -10, 11, -5],
      [-1, -1, -1, 4, 0, -1, 1, -1, 2, 1],
      [-20, 7, 9, 41, -7, -30, -5, 11, -9, 4],
      [-20, 9, 7, 40, -9, -27, -12, 21, -19, 8],
      [-8, -4, 5, 19, 2, -14, -3, 6, -6, 2],
    ],
    [
      [-1, 0, 0, 0, 0, 1, -1, 1, 0, -2, 0, 0, 2, 0, 1, -4, -1, 0, 3, -5],
      [-1, 5, -6, 2, 4, -12, 13, -5, -5, -2, 4, 11, 2, -9, -3, 6, -8, 4, 3, -6],
      [-4, 11, -12, 6, 10, -26, 27, -12, -7, 10, 13, 21, -7, -25, -8, 20, -21, 10, 7, -7],
      [-3, 5, -4, 2, 5, -13, 12, -4, -3, 4, 4, 9, -4, -11, -5, 9, -8, 3, -4, 4],
      [0, -1, 0, 0, 0, 0, 0, 1, -1, 4, 2, 0, -5, -2, 1, -2, 2, -1, -2, 2],
      [2, -6, 6, -2, -4, 11, -11, 4, 5, 3, -4, -8, -5, 6, 4, -10, 11, -6, -4, 3],
      [6, -12, 11, -4, -12, 28, -27, 10, 9, 7, -8, -20, -4, 20, 11, -24, 22, -7, 11, -7],
      [1, -4, 5, -2, -4, 11, -12, 5, 1, -4, -5, -6, 3, 8, 5, -7, 9, -4, 4, -4],
    ],
  ];

  // ---- The layer: decisions and numbers (11.2) --------------------------------------------------

  // A counter is a place in one table, where each name starts at its constant.
  const KINDS = 12, MOST_LENGTH = 13, GROUPS = 3, CLASSES = 32, MOST_HIGH = 16, AROUNDS = 27;
  const LONGER_AT = 0;
  const NEGATIVE_AT = LONGER_AT + KINDS * MOST_LENGTH;
  const SIGN_AT = NEGATIVE_AT + KINDS;
  const QUIET_AT = SIGN_AT + GROUPS * 3 * AROUNDS;
  const LARGER_AT = QUIET_AT + GROUPS * QUIET.length;
  const PATCH_COUNTERS = LARGER_AT + GROUPS * CLASSES * 2 * MOST_HIGH;

  const FIRST_COUNTS = new Uint8Array(PATCH_COUNTERS).fill(6, SIGN_AT).fill(16, QUIET_AT);
  const FIRST_CHANCES = Uint16Array.from(FIRST_COUNTS, (_, counter) => {
    if (counter < QUIET_AT) return 32768;
    if (counter < LARGER_AT) return 256 * QUIET[(counter - QUIET_AT) % QUIET.length];
    const k = counter - LARGER_AT;
    const high = k & 15, odd = (k >> 4) & 1, sizeClass = (k >> 5) % CLASSES;
    return 256 * FIRST[3 * odd + min(high, 2)][sizeClass >> 1];
  });
  const MOST_COUNT = 95;
  const PATCH_RATES = Int32Array.from({ length: MOST_COUNT + 1 }, (_, n) => 65536 / (2 * n + 3));

  /** The stream of a patch. `span` and `point` are unsigned, but kept as signed 32-bit integers. */
  class PatchStream {
    /** @param {Uint8Array} bytes */
    constructor(bytes) {
      this.bytes = bytes;
      this.at = 0;
      this.span = -1;
      this.point = 0;
      while (this.at < 4) this.point = (this.point << 8) | this.nextByte();
      this.chances = FIRST_CHANCES.slice();
      this.counts = FIRST_COUNTS.slice();
    }

    /** @returns {boolean} */
    get spent() {
      return this.at > this.bytes.length + 3;
    }

    /** @returns {number} */
    nextByte() {
      const at = this.at++;
      return at < this.bytes.length ? this.bytes[at] : 0;
    }

    /**
     * @param {number} p The chance of a 0, in 4096.
     * @returns {number}
     */
    decode(p) {
      let { span, point } = this;
      const bound = imul(span >>> 12, p);
      let bit = 0;
      if (point >>> 0 >= bound >>> 0) {
        bit = 1;
        point = (point - bound) | 0;
        span = (span - bound) | 0;
      } else {
        span = bound;
      }
      while (span >>> 24 === 0) {
        span <<= 8;
        point = (point << 8) | this.nextByte();
      }
      this.span = span;
      this.point = point;
      return bit;
    }

    /**
     * @param {number} counter
     * @returns {number}
     */
    decide(counter) {
      const { chances, counts } = this;
      const chance = chances[counter], count = counts[counter];
      const bit = this.decode(chance >> 4 || 1);
      const error = ((bit - 1) & 65535) - chance;
      chances[counter] = chance + ((imul(error, PATCH_RATES[count]) + 16384) >> 15);
      if (count < MOST_COUNT) counts[counter] = count + 1;
      return bit;
    }

    /**
     * @param {number} count
     * @returns {number}
     */
    rawBits(count) {
      let value = 0;
      for (let k = 0; k < count; k++) value = 2 * value + this.decode(2048);
      return value;
    }

    /**
     * @param {number} kind
     * @returns {number}
     */
    size(kind) {
      let length = 0;
      while (length < MOST_LENGTH && this.decide(LONGER_AT + MOST_LENGTH * kind + length)) length++;
      return (1 << length) + this.rawBits(length) - 1;
    }

    /**
     * @param {number} kind
     * @returns {number}
     */
    number(kind) {
      let value = this.size(kind);
      if (value !== 0 && this.decide(NEGATIVE_AT + kind)) value = -value;
      return this.spent ? 0 : value;
    }
  }

  const MOST_EXPONENT = 383;

  /**
   * @param {number} exponent
   * @returns {number}
   */
  function stepOf(exponent) {
    const e = clamp(exponent, 0, MOST_EXPONENT);
    return ((32 + (e & 31)) << (e >> 5)) >> 1;
  }

  /**
   * @param {number} exponent
   * @returns {number} The `square` of 11.3 and 11.8.
   */
  function squareOf(exponent) {
    const units = stepOf(exponent) >> 4;
    return units * units;
  }

  // ---- The layer: the walk (11.3) ---------------------------------------------------------------

  const ACTIVITIES = 22;

  /**
   * @typedef {object} Channel
   * @property {Int16Array} bands Those of the present level, one after the other, or its plane.
   * @property {(Int16Array | null)[]} q The indices of each band on that level, if it has any.
   * @property {(Int16Array | null)[]} parents The same on the next coarser level.
   * @property {number[]} exponents
   * @property {number} strength
   */

  /** Decodes one patch. */
  class PatchDecoder {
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

      for (let k = 0; k < this.colours; k++) channels.push(this.lowBand(k, last));
      for (let level = grids.length - 1; level >= 1; level--) {
        this.decodeLevel(level, grids[level], grids[level - 1]);
      }
      let planes = channels.map((channel) => channel.bands);
      if (stream.number(3) !== 0) {
        planes = filterPlanes(stream, grids[0], planes, squareOf(channels[0].exponents[1]));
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
      const gains = gainsOf(gradients, grid.band(bands, 0), square, trust);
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
    correct(channel, group, band, { grid, energy, scratch }) {
      const { q, parents, exponents, strength } = channel;
      const w = SIZES[3 * group + band - 1];
      const second = this.channels[1]?.q[band];
      const others = othersOf(grid, w, parents[band], [q[1], q[2], second], scratch);
      const indices = new IndexDecoder(this.stream, grid, group, band, others).decode();
      const steps = this.shifts.map((shift) => stepOf(exponents[band] + ((strength * shift) >> 3)));
      addIndices(grid, grid.band(channel.bands, band), indices, energy, steps);
      q[band] = indices;
    }
  }

  // ---- The layer: gradients (11.4) --------------------------------------------------------------

  const NO_DIRECTION = 8;

  /** @type {(difference: number) => number} */
  const gradient = (difference) => clamp(difference >> 2, -1023, 1023);

  /**
   * Smooths a plane in place.
   * @param {Grid} grid
   * @param {Int32Array} p
   * @returns {Int32Array}
   */
  function smooth(grid, p) {
    const { width, stride, first, end } = grid;
    grid.extend(p);
    // For each column, the sum across of the row above, and that of this row.
    const sums = new Int32Array(2 * width);
    for (let x = 0, at = first; x < width; x++, at++) {
      sums[2 * x] = sums[2 * x + 1] = p[at - 1] + 2 * p[at] + p[at + 1];
    }
    for (let row = first; row < end; row += stride) {
      let a = p[row + stride - 1], b = p[row + stride];
      for (let at = row, k = 0; at < row + width; at++, k += 2) {
        const c = p[at + stride + 1];
        const here = sums[k + 1], below = (a + b + b + c) | 0;
        p[at] = (sums[k] + here + here + below) >> 4;
        sums[k] = here;
        sums[k + 1] = below;
        a = b;
        b = c;
      }
    }
    return p;
  }

  /** The planes that say where a level has edges, and which way they run. */
  class Gradients {
    /**
     * @param {Grid} grid
     * @param {Int16Array} gx
     * @param {Int16Array} gy
     */
    constructor(grid, gx, gy) {
      const energy = grid.integers(), axial = grid.integers(), diagonal = grid.integers();
      for (let at = grid.first, { end } = grid; at < end; at++) {
        const x = gx[at], y = gy[at];
        energy[at] = imul(x, x) + imul(y, y);
        axial[at] = imul(x, x) - imul(y, y);
        diagonal[at] = imul(2 * x, y);
      }
      this.grid = grid;
      this.gx = gx;
      this.gy = gy;
      this.energy = smooth(grid, energy);
      this.axial = smooth(grid, axial);
      this.diagonal = smooth(grid, diagonal);
      /** A plane for sums that are soon done with. */
      this.scratch = grid.integers();
    }
  }

  /**
   * @param {Grid} grid
   * @param {Int16Array} low
   * @returns {Gradients}
   */
  function gradientsOf(grid, low) {
    const { stride, first, end } = grid;
    const gx = grid.shorts(), gy = grid.shorts();
    grid.extend(low);
    for (let at = first; at < end; at++) {
      gx[at] = gradient(low[at + 1] - low[at - 1]);
      gy[at] = gradient(low[at + stride] - low[at - stride]);
    }
    return new Gradients(grid, gx, gy);
  }

  /**
   * @param {Gradients} gradients
   * @param {number} calm
   * @param {number} slope
   * @returns {Int16Array} The direction at each place.
   */
  function directionsOf({ grid, energy, axial, diagonal }, calm, slope) {
    const directions = grid.shorts().fill(NO_DIRECTION);
    for (let at = grid.first, { end } = grid; at < end; at++) {
      const a = abs(axial[at]), b = abs(diagonal[at]);
      if (2 * (max(a, b) + ((3 * min(a, b)) >> 3)) <= energy[at] + calm) continue;
      let sector = 1 + +(12 * a < slope * b) - +(12 * b <= slope * a);
      if (axial[at] < 0) sector = 4 - sector;
      directions[at] = diagonal[at] < 0 ? (8 - sector) & 7 : sector;
    }
    return directions;
  }

  // ---- The layer: prediction (11.5) -------------------------------------------------------------

  /** For bands 1 to 3, each window: its band, its first and last row, its first and last column. */
  const WINDOWS = [
    [[0, -1, 1, -1, 2]],
    [[0, -1, 2, -1, 1], [1, 0, 1, -2, 1]],
    [[0, -1, 2, -1, 2], [1, -1, 2, -1, 1], [2, -1, 1, -1, 2]],
  ];
  const EDGE_WEIGHTS = EDGE.map((rows) => Int32Array.from(rows.flat()));

  /**
   * @param {Grid} grid
   * @param {number} band
   * @returns {Int32Array} The two places of each pair, as offsets from a place of band 0.
   */
  function pairsOf({ size, stride }, band) {
    const pairs = [];
    for (const [source, top, bottom, left, right] of WINDOWS[band - 1]) {
      const places = [];
      for (let j = top; j <= bottom; j++) {
        for (let i = left; i <= right; i++) places.push(source * size + j * stride + i);
      }
      for (let k = 0; 2 * k < places.length; k++) {
        pairs.push(places[k], places[places.length - 1 - k]);
      }
    }
    return Int32Array.from(pairs);
  }

  /**
   * Predicts a band of the first channel.
   * @param {Grid} grid
   * @param {Int16Array} bands
   * @param {number} band
   * @param {Int16Array} directions
   */
  function predictAlongEdges(grid, bands, band, directions) {
    const pairs = pairsOf(grid, band), weights = EDGE_WEIGHTS[band - 1];
    const count = pairs.length >> 1;
    const target = grid.band(bands, band);
    grid.extend(grid.band(bands, band - 1));
    for (let at = grid.first, { end } = grid; at < end; at++) {
      if (directions[at] === NO_DIRECTION) continue;
      let total = 128;
      for (let k = 0, weight = count * directions[at]; k < 2 * count; k += 2, weight++) {
        const pair = bands[(at + pairs[k]) | 0] + bands[(at + pairs[k + 1]) | 0];
        total = (total + imul(pair, weights[weight])) | 0;
      }
      target[at] = total >> 8;
    }
  }

  /**
   * @param {Gradients} gradients
   * @param {Int16Array} low Band 0 of a later channel.
   * @param {number} square
   * @param {number} trust
   * @returns {Int16Array} `(trust * slope) >> 4` at each place.
   */
  function gainsOf({ grid, gx, gy, energy, scratch: along }, low, square, trust) {
    const { stride, first, end } = grid;
    grid.extend(low);
    for (let at = first; at < end; at++) {
      const across = gradient(low[at + 1] - low[at - 1]);
      const down = gradient(low[at + stride] - low[at - stride]);
      along[at] = imul(gx[at], across) + imul(gy[at], down);
    }
    smooth(grid, along);
    const gains = grid.shorts();
    for (let at = first; at < end; at++) {
      const slope = ((along[at] << 8) / max(1, energy[at] + (square >> 3))) | 0;
      gains[at] = imul(trust, clamp(slope, -1023, 1023)) >> 4;
    }
    return gains;
  }

  /**
   * Predicts a band of a later channel.
   * @param {Grid} grid
   * @param {Int16Array} band
   * @param {Int16Array} first The same band of the first channel.
   * @param {Int16Array} gains
   */
  function predictFromFirst(grid, band, first, gains) {
    for (let at = grid.first, { end } = grid; at < end; at++) {
      band[at] = (imul(first[at], gains[at]) + 128) >> 8;
    }
  }

  // ---- The layer: indices (11.6) ----------------------------------------------------------------

  const SEGMENT = 16;

  /** The class of each `expected` below 2048. */
  const SIZE_CLASSES = Uint8Array.from({ length: 2048 }, (_, expected) => {
    const length = bitLength(expected + 8);
    return min(31, 4 * length - 20 + ((expected + 8) >> (length - 3)));
  });

  /** @type {(n: number) => number} */
  const sideOf = (n) => (-n >>> 31) | ((n >>> 31) << 1);

  /**
   * @param {Grid} grid
   * @param {number[]} w
   * @param {Int16Array | null} parent
   * @param {(Int16Array | null)[]} peers The indices that `w[7]` to `w[9]` weigh.
   * @param {Int32Array} others Where the result goes.
   * @returns {Int32Array}
   */
  function othersOf(grid, w, parent, peers, others) {
    others.fill(0);
    if (parent && w[6]) addParent(grid, others, parent, w[6]);
    for (const [k, q] of peers.entries()) if (q && w[7 + k]) addPeer(grid, others, q, w[7 + k]);
    return smooth(grid, others);
  }

  /**
   * @param {Grid} grid
   * @param {Int32Array} others
   * @param {Int16Array} q The indices on the next coarser level.
   * @param {number} weight
   */
  function addParent(grid, others, q, weight) {
    const { stride } = grid;
    const coarser = grid.halved();
    for (let y = 0; y < coarser.height; y++) {
      let from = coarser.at(y, 0), at = grid.at(2 * y, 0);
      for (const end = from + coarser.width; from < end; from++, at += 2) {
        const share = imul(weight, abs(q[from]));
        others[at] = others[at + 1] = others[at + stride] = others[at + stride + 1] = share;
      }
    }
  }

  /**
   * @param {Grid} grid
   * @param {Int32Array} others
   * @param {Int16Array} q
   * @param {number} weight
   */
  function addPeer({ first, end }, others, q, weight) {
    for (let at = first; at < end; at++) others[at] += imul(weight, abs(q[at]));
  }

  /**
   * Decodes the indices of one band. Most are 0, so no place gathers its `above` from ten others:
   * each index that is not 0 adds its share to the places below it.
   */
  class IndexDecoder {
    /**
     * @param {PatchStream} stream
     * @param {Grid} grid
     * @param {number} group
     * @param {number} band
     * @param {Int32Array} others It becomes `above`.
     */
    constructor(stream, grid, group, band, others) {
      this.stream = stream;
      this.grid = grid;
      this.w = SIZES[3 * group + band - 1];
      this.quiet = QUIET_AT + QUIET.length * group;
      this.larger = LARGER_AT + CLASSES * 2 * MOST_HIGH * group;
      this.sign = SIGN_AT + AROUNDS * (3 * group + band - 1);
      this.above = others;
      this.q = grid.shorts();
    }

    /** @returns {Int16Array} The plane `q`, whose margin is 0. */
    decode() {
      const { width, stride, first, end } = this.grid;
      for (let row = first; row < end && !this.stream.spent; row += stride) {
        this.decodeRow(row, row + width);
      }
      return this.q;
    }

    /**
     * @param {number} start
     * @param {number} end
     */
    decodeRow(start, end) {
      const { stream, above, quiet } = this;
      for (let state = 0; start < end; start += SEGMENT) {
        const stop = min(start + SEGMENT, end);
        let total = 0;
        for (let at = start; at < stop && total < 256; at++) total += above[at];
        const isQuiet = total < 256 && !stream.decide(quiet + (total >> 4));
        state = isQuiet ? 0 : this.decodeSegment(start, stop, state);
      }
    }

    /**
     * @param {number} start
     * @param {number} stop
     * @param {number} state
     * @returns {number} The state after it.
     */
    decodeSegment(start, stop, state) {
      const { stream, above, q, larger } = this;
      const w0 = this.w[0], w1 = this.w[1];
      let west = abs(q[start - 1]), farWest = abs(q[start - 2]);
      for (let at = start; at < stop; at++) {
        const expected = (above[at] + imul(w0, west) + imul(w1, farWest)) | 0;
        const lowBits = bitLength(expected >> 11);
        const odd = state & 1;
        const counters = larger + (2 * SIZE_CLASSES[expected >> lowBits] + odd) * MOST_HIGH;
        let magnitude = 0;
        while (magnitude < MOST_HIGH && stream.decide(counters + magnitude)) magnitude++;
        if (magnitude === MOST_HIGH) magnitude += stream.size(0);
        if (lowBits > 0) magnitude = (magnitude << lowBits) + stream.rawBits(lowBits);
        farWest = west;
        west = magnitude === 0 ? 0 : min(16383, 2 * magnitude - odd);
        if (west !== 0) this.place(at, west);
        state = (state >> 1) ^ (5 * odd) ^ (2 * (magnitude & 1));
      }
      return state;
    }

    /**
     * Decodes the sign of an index that is not 0, and stores it.
     * @param {number} at
     * @param {number} size
     */
    place(at, size) {
      const { stream, above, q, w } = this;
      const { stride } = this.grid;
      const up = at - stride, down = at + stride, further = down + stride;
      const around = 9 * sideOf(q[at - 1]) + 3 * sideOf(q[up]) + sideOf(q[up - 1] + q[up + 1]);
      const negative = stream.decide(this.sign + around);
      if (stream.spent) return;
      q[at] = (size ^ -negative) + negative;
      const near = imul(w[4], size), far = imul(w[5], size);
      above[down - 2] += far;
      above[down - 1] += near;
      above[down] += imul(w[2], size);
      above[down + 1] += near;
      above[down + 2] += far;
      above[further - 1] += far;
      above[further] += imul(w[3], size);
      above[further + 1] += far;
    }
  }

  /**
   * @param {Grid} grid
   * @param {Int16Array} band
   * @param {Int16Array} q
   * @param {Int32Array} energy
   * @param {Int32Array} steps The step for each activity.
   */
  function addIndices({ first, end }, band, q, energy, steps) {
    for (let at = first; at < end; at++) {
      if (q[at] !== 0) band[at] += (imul(q[at], steps[bitLength(energy[at])]) + 8) >> 4;
    }
  }

  // ---- The layer: joining bands (11.7) ----------------------------------------------------------

  /**
   * @param {Grid} grid
   * @param {Int16Array} bands They are used up.
   * @param {Grid} finer
   * @param {Int16Array} joined Where the result goes.
   */
  function joinBands(grid, bands, finer, joined) {
    const [band0, band1, band2, band3] = [0, 1, 2, 3].map((band) => grid.band(bands, band));
    scaleLowBand(grid, band0);
    const { width, height, stride } = grid;
    for (let y = 0; y < height; y++) {
      unlift(band2, band3, grid.at(y, 0), grid.at(y, width - 1), 1);
      unlift(band0, band1, grid.at(y, 0), grid.at(y, width - 1), 1);
    }
    for (let x = 0; x < width; x++) {
      unlift(band1, band3, grid.at(0, x), grid.at(height - 1, x), stride);
      unlift(band0, band2, grid.at(0, x), grid.at(height - 1, x), stride);
    }
    interleave(grid, band0, band1, finer, joined, 0);
    interleave(grid, band2, band3, finer, joined, 1);
  }

  /**
   * @param {Grid} grid
   * @param {Int16Array} low
   */
  function scaleLowBand({ first, end }, low) {
    for (let at = first; at < end; at++) low[at] = (imul(low[at], 6199) + 2048) >> 12;
  }

  /**
   * Unlifts one row or column.
   * @param {Int16Array} low
   * @param {Int16Array} high
   * @param {number} start
   * @param {number} last
   * @param {number} next The offset of `[j, i]`.
   */
  function unlift(low, high, start, last, next) {
    subtractBoth(low, high, start, last, next, 29066, 1, -7674);
    subtractBoth(low, high, start, last, next, -3472, -2, 27123);
  }

  /**
   * A `subtract` from `low` and then one from `high`, in a single pass. Each source gives the same
   * share of `change` to two targets, and both shares to one at the end of the line.
   * @param {Int16Array} low
   * @param {Int16Array} high
   * @param {number} start
   * @param {number} last
   * @param {number} next
   * @param {number} lowFraction The `fraction` of the first, whose `whole` is 0.
   * @param {number} whole
   * @param {number} fraction
   */
  function subtractBoth(low, high, start, last, next, lowFraction, whole, fraction) {
    let highShare = imul(lowFraction, high[start]) >> 16;
    let value = (low[start] = wrap(low[start] - 2 * highShare - 1));
    let lowShare = imul(whole, value) + (imul(fraction, value) >> 16);
    for (let at = start; at < last; at += next) {
      const nextHighShare = imul(lowFraction, high[at + next]) >> 16;
      value = low[at + next] = wrap(low[at + next] - highShare - nextHighShare - 1);
      const nextLowShare = imul(whole, value) + (imul(fraction, value) >> 16);
      high[at] -= lowShare + nextLowShare + 1;
      highShare = nextHighShare;
      lowShare = nextLowShare;
    }
    high[last] -= 2 * lowShare + 1;
  }

  /**
   * Makes the even or the odd rows. A row or a column too many falls into the margin.
   * @param {Grid} grid
   * @param {Int16Array} low
   * @param {Int16Array} high
   * @param {Grid} finer
   * @param {Int16Array} joined
   * @param {number} odd
   */
  function interleave(grid, low, high, finer, joined, odd) {
    for (let y = 0; y < grid.height; y++) {
      let from = grid.at(y, 0), at = finer.at(2 * y + odd, 0);
      for (const end = from + grid.width; from < end; from++, at += 2) {
        joined[at] = low[from];
        joined[at + 1] = high[from];
      }
    }
  }

  // ---- The layer: the filter, and colour (11.8) -------------------------------------------------

  const FILTER_CLASSES = 15;
  const TAPS = 10;

  /**
   * @param {PatchStream} stream
   * @param {Grid} grid
   * @param {Int16Array[]} planes
   * @param {number} square
   * @returns {Int16Array[]}
   */
  function filterPlanes(stream, grid, planes, square) {
    for (const plane of planes) grid.extend(plane);
    const classes = classesOf(cellGradients(grid, planes[0]), square);
    return planes.map((plane) => {
      const weights = Array.from({ length: FILTER_CLASSES }, () => readWeights(stream));
      const filtered = grid.shorts();
      filtered.set(plane);
      if (weights.some(Boolean)) filter(grid, plane, classes, weights, filtered);
      return filtered;
    });
  }

  /**
   * @param {Grid} grid
   * @param {Int16Array} p An extended plane.
   * @returns {Gradients}
   */
  function cellGradients(grid, p) {
    const { stride } = grid;
    const cells = grid.halved();
    const gx = cells.shorts(), gy = cells.shorts();
    for (let y = 0; y < cells.height; y++) {
      let cell = cells.at(y, 0), at = grid.at(2 * y, 0);
      for (const end = cell + cells.width; cell < end; cell++, at += 2) {
        const falling = p[at + stride + 1] - p[at], rising = p[at + 1] - p[at + stride];
        gx[cell] = gradient(falling + rising);
        gy[cell] = gradient(falling - rising);
      }
    }
    return new Gradients(cells, gx, gy);
  }

  /**
   * @param {Gradients} gradients
   * @param {number} square
   * @returns {Int16Array} The class of each cell.
   */
  function classesOf(gradients, square) {
    const { grid, energy } = gradients;
    const classes = directionsOf(gradients, square >> 8, 12);
    for (let at = grid.first, { end } = grid; at < end; at++) {
      const d = classes[at];
      const busy = +(energy[at] > square >> 3) + +(energy[at] > (3 * square) >> 1);
      classes[at] = (d === NO_DIRECTION ? 0 : 1 + (d >> 1)) + 5 * busy;
    }
    return classes;
  }

  /**
   * @param {PatchStream} stream
   * @returns {Int32Array | null} The weights of a class, unless it leaves its places as they are.
   */
  function readWeights(stream) {
    if (stream.number(3) === 0) return null;
    return new Int32Array(TAPS).map((_, k) => clamp(stream.number(k < 4 ? 10 : 11), -127, 127));
  }

  /**
   * @param {Grid} grid
   * @param {Int16Array} p An extended plane.
   * @param {Int16Array} classes
   * @param {(Int32Array | null)[]} weights
   * @param {Int16Array} filtered
   */
  function filter(grid, p, classes, weights, filtered) {
    const cells = grid.halved();
    for (let y = 0; y < grid.height; y++) {
      const row = grid.at(y, 0), cellRow = cells.at(y >> 1, 0);
      for (let x = 0, { width, stride } = grid; x < width; x++) {
        const w = weights[classes[cellRow + (x >> 1)]];
        if (w !== null) filtered[row + x] = filterPlace(p, row + x, stride, w);
      }
    }
  }

  /**
   * @param {Int16Array} p
   * @param {number} at
   * @param {number} stride
   * @param {Int32Array} w
   * @returns {number}
   */
  function filterPlace(p, at, stride, w) {
    const twice = 2 * p[at];
    const s = at + stride, ss = s + stride, n = at - stride, nn = n - stride;
    const total =
      16 +
      imul(w[0], wrap(p[at + 1] + p[at - 1] - twice)) +
      imul(w[1], wrap(p[s] + p[n] - twice)) +
      imul(w[2], wrap(p[s + 1] + p[n - 1] - twice)) +
      imul(w[3], wrap(p[s - 1] + p[n + 1] - twice)) +
      imul(w[4], wrap(p[at + 2] + p[at - 2] - twice)) +
      imul(w[5], wrap(p[ss] + p[nn] - twice)) +
      imul(w[6], wrap(p[s + 2] + p[n - 2] - twice)) +
      imul(w[7], wrap(p[ss + 1] + p[nn - 1] - twice)) +
      imul(w[8], wrap(p[s - 2] + p[n + 2] - twice)) +
      imul(w[9], wrap(p[ss - 1] + p[nn + 1] - twice));
    return p[at] + (total >> 5);
  }

  /** @type {(total: number) => number} */
  const toSample = (total) => clamp(128 + ((512 + total) >> 10), 0, 255);

  /**
   * @param {Grid} grid
   * @param {Int16Array[]} planes One or three.
   * @param {number[]} matrix Row by row.
   * @returns {Int32Array} The colour of each pixel, row by row.
   */
  function toColours({ width, height, stride, first, end }, planes, matrix) {
    const colours = allocate(Int32Array, width * height, "limit-layer");
    const [p0, p1, p2] = planes;
    const [m0, m1, m2, m3, m4, m5, m6, m7, m8] = matrix;
    for (let row = first, to = 0; row < end; row += stride) {
      if (planes.length === 1) {
        for (let at = row; at < row + width; at++) colours[to++] = toSample(imul(m0, p0[at]));
        continue;
      }
      for (let at = row; at < row + width; at++) {
        const a = p0[at], b = p1[at], c = p2[at];
        colours[to++] =
          toSample(imul(m0, a) + imul(m1, b) + imul(m2, c)) |
          (toSample(imul(m3, a) + imul(m4, b) + imul(m5, c)) << 8) |
          (toSample(imul(m6, a) + imul(m7, b) + imul(m8, c)) << 16);
      }
    }
    return colours;
  }

  // ---- Chunks and parts (section 2) -------------------------------------------------------------

  const SIGNATURE = [0x89, 0x56, 0x56, 0x43];
  const CHUNK_COST = 256;

  /** Raw H.266 opens with a start code: two or more zero bytes, and then a 1. */
  function looksLikeVideo(bytes) {
    const zeros = bytes.findIndex((value) => value !== 0);
    return zeros >= 2 && bytes[zeros] === 1;
  }

  function chunkName(tag) {
    return /[!-~]/.test(tag) ? `chunk ${tag}` : `chunk 0x${tag.charCodeAt(0).toString(16)}`;
  }

  class FileParser {
    constructor(bytes, limits) {
      this.reader = new Reader(bytes, "the file", "truncated");
      this.limits = limits;
      this.spent = { frames: 0, metadata: 0, types: 0, blocks: 0, layer: 0 };
      this.patchCache = new PatchCache();
    }

    /** All chunks are checked before any body is decoded, so that damage is found at once. */
    readTrees() {
      this.readSignature();
      const parts = [];
      do parts.push(this.readPart());
      while (!parts.at(-1).header.isLast);
      if (this.reader.remaining) refuse("trailing", "the file goes on after its last part");
      const { limits } = this;
      const spend = (limit, amount) => this.spend(limit, amount);
      return parts.map(
        ({ header, metadata, body, layer }) =>
          new Tree(header, metadata, readBody(body, header, spend), limits, layer),
      );
    }

    readSignature() {
      if (looksLikeVideo(this.reader.bytes)) {
        refuse("signature", "this looks like raw H.266 video, which has the same extension");
      }
      if (SIGNATURE.some((expected) => this.reader.byte() !== expected)) {
        refuse("signature", "this is not a .vvc image: it lacks the signature");
      }
    }

    readPart() {
      const first = this.readChunk();
      if (first.tag !== "H") refuse("no-header", `a part starts with ${chunkName(first.tag)}`);
      const header = readHeader(first.payload);
      this.spend("frames", header.frames);

      const metadata = {};
      for (let list = null; ; ) {
        const { tag, payload } = this.readChunk();
        if (tag === "B") {
          return { header, metadata, body: payload, layer: list && this.readLayer(list) };
        }
        if (tag === "L") refuse("layer-order", "chunk L comes before the body");
        const kind = METADATA[tag];
        if (tag === "H" || (tag === "W" && list) || (kind && kind.name in metadata)) {
          refuse("repeated", `${chunkName(tag)} occurs twice in a part`);
        }
        if (kind) metadata[kind.name] = this.readMetadata(tag, payload, header);
        else if (tag === "W") list = this.readPatches(payload, header);
        else if (!/[a-z]/.test(tag)) refuse("unknown-chunk", `${chunkName(tag)} is unknown`);
      }
    }

    /**
     * @param {Uint8Array} payload
     * @param {Part} header
     * @returns {PatchList}
     */
    readPatches(payload, header) {
      return readPatchList(new Reader(payload, "chunk W"), header, this.spend.bind(this));
    }

    /**
     * @param {PatchList} list
     * @returns {Layer}
     */
    readLayer(list) {
      const { tag, payload } = this.readChunk();
      if (tag !== "L") refuse("layer-order", `${chunkName(tag)} stands where the layer must`);
      return new Layer(list, payload, this.patchCache);
    }

    readChunk() {
      const { reader } = this;
      const start = reader.at;
      const tag = String.fromCharCode(reader.byte());
      const payload = reader.take(reader.number());
      const covered = reader.bytes.subarray(start, reader.at);
      if (reader.unsigned(4) !== crc32(covered)) {
        refuse("checksum", `${chunkName(tag)} is damaged: its checksum is wrong`);
      }
      if (tag !== "B" && tag !== "L") this.spend("metadata", payload.length + CHUNK_COST);
      return { tag, payload };
    }

    readMetadata(tag, payload, header) {
      const { zlib, read } = METADATA[tag];
      const reader = new Reader(zlib ? this.inflate(payload) : payload, chunkName(tag));
      const value = read(reader, header);
      reader.end();
      return value;
    }

    inflate(payload) {
      const checkSize = (size) => checkLimit(this.limits, "metadata", this.spent.metadata + size);
      const inflated = new Inflater(payload, checkSize).inflate();
      this.spend("metadata", inflated.length);
      return inflated;
    }

    spend(limit, amount) {
      this.spent[limit] += amount;
      checkLimit(this.limits, limit, this.spent[limit]);
    }
  }

  // ---- The interface ----------------------------------------------------------------------------

  function withDefaults(limits) {
    for (const [name, most] of Object.entries(limits)) {
      if (!Object.hasOwn(DEFAULT_LIMITS, name)) throw new TypeError(`there is no limit "${name}"`);
      if (!(most >= 0)) throw new RangeError(`the limit "${name}" cannot be ${most}`);
    }
    return { ...DEFAULT_LIMITS, ...limits };
  }

  /** Reads a file, from a Uint8Array or an ArrayBuffer, into a Tree for each of its parts. */
  function decode(bytes, limits = {}) {
    const view = ArrayBuffer.isView(bytes)
      ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength)
      : new Uint8Array(bytes);
    const parser = new FileParser(view, withDefaults(limits));
    return { parts: parser.readTrees(), limits: parser.limits };
  }

  /** Every pixel of every frame of every part, as `valueBytes` bytes each. */
  function allPixels({ parts, limits }) {
    const pixelsOf = (tree) => tree.frames.length * tree.width * tree.height;
    for (const tree of parts) checkLimit(limits, "pixels", tree.width * tree.height);
    checkLimit(limits, "total_pixels", sum(parts.map(pixelsOf)), "limit-pixels");

    const length = sum(parts.map((tree) => pixelsOf(tree) * tree.mode.valueBytes));
    const output = allocate(Uint8Array, length, "limit-pixels");
    let at = 0;
    for (const tree of parts) {
      for (let frame = 0; frame < tree.frames.length; frame++) {
        at = writeValues(tree.pixels({ frame }), tree.mode.valueBytes, output, at);
      }
    }
    return output;
  }

  function writeValues(values, valueBytes, output, at) {
    for (let i = 0; i < values.length; i++) {
      for (let k = 0; k < valueBytes; k++) output[at++] = byte(values[i], k);
    }
    return at;
  }

  const VVC = Object.freeze({ decode, allPixels, crc32, VVCError, DEFAULT_LIMITS });
  if (typeof module === "object" && module?.exports) module.exports = VVC;
  else globalThis.VVC = VVC;
})();
