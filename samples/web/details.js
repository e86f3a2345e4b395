// Describes a file and one of its parts. Whatever comes from the file is only ever set as text.

"use strict";

const formatNumber = (n) => n.toLocaleString("en");
const formatSize = ({ width, height }) => `${formatNumber(width)} × ${formatNumber(height)}`;

/** The elements that describe the part that `picture` shows. */
const describe = (() => {
  const MOST_CHARACTERS = 20_000;
  const UNFOLDED = /^.{0,100}(\n.{0,100})?$/;
  const SUMMARY_CHARACTERS = 40;
  const MOST_TEXTS = 200;
  const UNITS = { 1: "none", 2: "inch", 3: "centimetre", 4: "millimetre", 5: "micrometre" };
  const INTENTS = ["perceptual", "relative colorimetric", "saturation", "absolute colorimetric"];

  const rounded = (n, digits = 5) => n.toLocaleString("en", { maximumSignificantDigits: digits });
  const counted = (n, noun) => `${formatNumber(n)} ${noun}${n === 1 ? "" : "s"}`;
  const byteCount = (bytes) => counted(bytes.length, "byte");
  const asText = (bytes) => new TextDecoder().decode(bytes.subarray(0, 4 * MOST_CHARACTERS + 4));
  const profile = (bytes, { managed }) => byteCount(bytes) + (managed ? "" : ", not applied");
  const exif = (bytes, { tree }) =>
    byteCount(bytes) + (tree.metadata.exifFirstOnly ? ", for the first frame only" : "");

  const METADATA = {
    palette: ["Palette", (colours) => counted(colours.length, "colour")],
    paletteAlphas: ["Palette alphas", (alphas) => formatNumber(alphas.length)],
    transparentValue: ["Transparent", (value) => `value ${value}`],
    transparentSamples: ["Transparent", (samples) => samples.join(", ")],
    iccProfile: ["ICC profile", profile],
    exif: ["EXIF", exif],
    iptc: ["IPTC", byteCount],
    geotiff: ["GeoTIFF", byteCount],
    dpi: ["Resolution", (dpi) => `${dpi.map((n) => rounded(n)).join(" × ")} dpi`],
    unit: ["Source's unit", (unit) => UNITS[unit] ?? String(unit)],
    aspect: ["Aspect", (aspect) => aspect.map((n) => rounded(n)).join(" : ")],
    sampleType: ["Source's type", String],
    gamma: ["Gamma", (n) => rounded(n)],
    chromaticity: ["Chromaticity", (numbers) => numbers.map((n) => rounded(n)).join(", ")],
    srgb: ["sRGB intent", (intent) => INTENTS[intent] ?? String(intent)],
    cicp: ["cICP", (numbers) => numbers.join(", ")],
    mdcv: ["mDCV", byteCount],
    clli: ["cLLI", byteCount],
    array: [
      "Array",
      ({ dtype, shape, form }) =>
        `${dtype}, ${shape.join(" × ")}${form ? "; the pixels only stand for its elements" : ""}`,
    ],
    sbit: ["Significant bits", (bits) => bits.slice(0, 4).join(", ")],
    durations: ["Duration", (all) => `${rounded(all.reduce((a, b) => a + b) / 1e6)} s`],
    loop: ["Plays", (times) => (times ? counted(times, "time") : "for ever")],
    comment: ["Comment", asText],
    xmp: ["XMP", asText],
  };

  function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  function shortened(text) {
    return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text;
  }

  function folded(text) {
    if (UNFOLDED.test(text)) return text;
    const start = text.trimStart().slice(0, SUMMARY_CHARACTERS).replace(/\s+/g, " ");
    return element("details", element("summary", `${start}…`), shortened(text));
  }

  function section(title, pairs) {
    if (pairs.length === 0) return [];
    const entries = pairs.flatMap(([name, text]) => [
      element("dt", folded(name)),
      element("dd", folded(text)),
    ]);
    return [element("h2", title), element("dl", ...entries)];
  }

  function filePairs({ name, size, parts, members, member }) {
    const pairs = [["Name", name], ["Size", counted(size, "byte")]];
    if (members) return [...pairs, ["Members", formatNumber(members)], ["Member", member]];
    const total = (amount) => parts.reduce((sum, tree) => sum + amount(tree), 0);
    const pixels = total((tree) => tree.frames.length * tree.width * tree.height);
    return [...pairs, ["Bits a pixel", rounded((8 * size) / pixels, 3)]];
  }

  function headerPairs({ tree, orientation, range }) {
    const pairs = [
      ["Pixels", formatSize(tree)],
      ["Mode", tree.mode.name],
      ["Coding", tree.coding],
      ["Lossless", tree.lossless ? "yes" : "no"],
      ["Frames", formatNumber(tree.frames.length)],
      ["Levels", String(tree.levels)],
    ];
    if (range) pairs.push(["Black to white", range.map((n) => rounded(n, 7)).join(" to ")]);
    return orientation.number === 1 ? pairs : [...pairs, ["Shown", orientation.name]];
  }

  /**
   * @param {Layer | null} layer
   * @returns {string[][]}
   */
  function layerPairs(layer) {
    if (!layer) return [];
    const { patches, streams, hole, colours } = layer;
    const pixels = patches.reduce((sum, { width, height }) => sum + width * height, 0);
    const samples = Array.from({ length: colours }, (_, k) => (hole >> (8 * k)) & 255);
    return [
      ["Patches", formatNumber(patches.length)],
      ["Area", counted(pixels, "pixel")],
      ["Streams", byteCount(streams)],
      ["Hole colour", samples.join(", ")],
    ];
  }

  function metadataPairs(picture) {
    const { metadata } = picture.tree;
    return Object.entries(METADATA)
      .filter(([key]) => key in metadata)
      .map(([key, [name, format]]) => [name, format(metadata[key], picture)]);
  }

  function textPairs(text = []) {
    const more = text.length - MOST_TEXTS;
    return more > 0 ? [...text.slice(0, MOST_TEXTS), ["…", `${formatNumber(more)} more`]] : text;
  }

  function typeTable({ tree, sides }) {
    if (tree.coding === "stored") return element("p", "None: every pixel is stored as it is.");
    if (["quick", "zipped"].includes(tree.coding)) {
      return element("p", `None: the ${tree.coding} coding holds pixels.`);
    }
    const most = Math.max(...tree.counts);
    const rows = tree.counts.map((count, level) => {
      const cells = [level, sides[level], count].map((n) => element("td", formatNumber(n)));
      const bar = element("td");
      bar.className = "bar";
      bar.style.setProperty("--share", `${(100 * count) / most}%`);
      return element("tr", ...cells, bar);
    });
    const head = element("tr", ...["Level", "Side", "Types"].map((name) => element("th", name)));
    return element("table", element("thead", head), element("tbody", ...rows));
  }

  return (file, part, picture) => {
    const { tree } = picture;
    const ofParts = file.parts.length > 1 ? ` of part ${part + 1} of ${file.parts.length}` : "";
    return [
      ...section("File", filePairs(file)),
      ...section(`Header${ofParts}`, headerPairs(picture)),
      ...section("Wavelet layer", layerPairs(tree.layer)),
      ...section("Metadata", metadataPairs(picture)),
      ...section("Text", textPairs(tree.metadata.text)),
      element("h2", "Types on each level"),
      typeTable(picture),
    ];
  };
})();
