/// <reference lib="dom" />

/** Reads a file, and decodes all of its bodies. Of an album it reads only the index. */
export function decode(bytes: ArrayBufferView | ArrayBuffer, limits?: Partial<Limits>): VVCFile;

/** Every pixel of every frame of every part, as `mode.valueBytes` bytes each. */
export function allPixels(file: Parts): Uint8Array;

/** In a browser: one frame, upright and in its right colours, decoded in a worker. */
export function imageBitmap(
  file: string | URL | Request | Blob | ArrayBuffer | ArrayBufferView,
  options?: BitmapOptions,
): Promise<ImageBitmap>;

/** The checksum of chunks. */
export function crc32(bytes: Uint8Array): number;

export const DEFAULT_LIMITS: Readonly<Limits>;

/** A refusal of a file. A wrong argument is a RangeError or a TypeError instead. */
export class VVCError extends Error {
  constructor(rule: string, message: string);
  /** The name in SPEC.md of the rule that the file breaks. */
  rule: string;
}

/** Those of ImageBitmapOptions go to `createImageBitmap`. */
export interface BitmapOptions extends ImageBitmapOptions {
  /** Counted from 0, over all parts. */
  frame?: number;
  /** Of an album. The default is its first. */
  member?: string;
  limits?: Partial<Limits>;
  signal?: AbortSignal;
  /** Hears a share that rises to 1, once the file has been fetched. */
  onProgress?: (share: number) => void;
}

/** Section 14 of SPEC.md says what each counts. */
export interface Limits {
  frames: number;
  metadata: number;
  types: number;
  blocks: number;
  layer: number;
  members: number;
  index: number;
  base: number;
  pixels: number;
  total_pixels: number;
}

export interface Parts {
  /** In an album those of all members, each of which is decoded when it is first reached. */
  readonly parts: readonly Tree[];
  readonly limits: Limits;
}

export interface VVCFile extends Parts {
  readonly album: Album | null;
}

export interface Album {
  /** The first use reads the whole index, and throws a VVCError if that is damaged. */
  readonly names: readonly string[];
  /** Decodes one member. A VVCError from it names the member, and leaves the others readable. */
  decode(name: string): Parts;
}

/** One part of a file: frames of one size and one mode. A box is [left, top, right, bottom]. */
export interface Tree {
  readonly width: number;
  readonly height: number;
  readonly levels: number;
  readonly coding: string;
  readonly lossless: boolean;
  readonly mode: Mode;
  readonly metadata: Metadata;
  readonly layer: Layer | null;
  /** The type of each frame. */
  readonly frames: Uint32Array;
  /** A child is `children[level][4 * type + quadrant]`. */
  readonly children: readonly Uint32Array[];
  /** In a deep mode these have only the high byte of each sample, as `pixels` has. */
  readonly values: Uint32Array;
  readonly counts: readonly number[];
  /**
   * The value of each pixel, row by row, with its first sample in the lowest byte. The deep modes
   * LA;16, RGB;16 and RGBA;16 give the high byte of each sample, as if they were LA, RGB and RGBA.
   */
  pixels(options?: { frame?: number; box?: number[] }): Uint32Array;
  /** The `mode.channels` samples of each pixel, row by row, with all of their bits. */
  samples(options?: { frame?: number; box?: number[] }): Samples;
  /** The types of a level's blocks, with `box` measured in blocks. */
  types(options?: { frame?: number; level?: number; box?: number[] }): Uint32Array;
  /** The side of a level's blocks, in pixels. */
  side(level: number): number;
}

/** A Uint16Array is for I;16 and the deep modes, an Int32Array for I and a Float32Array for F. */
export type Samples = Uint8Array | Uint16Array | Int32Array | Float32Array;

export interface Mode {
  readonly name: string;
  readonly channels: number;
  readonly valueBytes: number;
  /** In RGBA;16 this is rounded up to 2^64. */
  readonly maxValue: number;
}

/** Section 5 of SPEC.md. */
export interface Metadata {
  palette?: number[][];
  paletteAlphas?: number[];
  transparentValue?: number;
  /** In mode RGB;16, the red, green and blue of the one colour that is transparent. */
  transparentSamples?: number[];
  iccProfile?: Uint8Array;
  exif?: Uint8Array;
  /** `exif` holds for the part's first frame alone. */
  exifFirstOnly?: true;
  xmp?: Uint8Array;
  iptc?: Uint8Array;
  geotiff?: Uint8Array;
  comment?: Uint8Array;
  /** Pairs of a key and a text. */
  text?: string[][];
  dpi?: number[];
  /** The TIFF ResolutionUnit in which the source stated `dpi`, which is still in inches. */
  unit?: number;
  /** A resolution without a unit, horizontal and vertical. */
  aspect?: number[];
  /** The dtype of the source's samples, such as "int16", before they were widened to I or F. */
  sampleType?: string;
  gamma?: number;
  chromaticity?: number[];
  srgb?: number;
  cicp?: number[];
  mdcv?: number[];
  clli?: number[];
  sbit?: Uint8Array;
  /** The pixels make this array. They equal its elements only in form 0. */
  array?: { dtype: string; shape: number[]; order: number[]; form: number };
  /** In microseconds. */
  durations?: number[];
  /** How often the animation plays, with 0 for ever. */
  loop?: number;
}

/** The wavelet layer, whose patches show through the pixels of the colour `hole`. */
export interface Layer {
  readonly colours: number;
  readonly hole: number;
  readonly streams: Uint8Array;
  readonly patches: readonly Patch[];
  patchesIn(frame: number, region: Region): Patch[];
  /** Fills the holes among the values of a region, in place. */
  fill(values: Uint32Array, frame: number, region: Region): void;
}

export interface Patch {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
  readonly first: number;
  readonly frames: number;
  /** Where its stream is in `streams`. */
  readonly start: number;
  readonly length: number;
}

export interface Region {
  left: number;
  top: number;
  right: number;
  bottom: number;
}
