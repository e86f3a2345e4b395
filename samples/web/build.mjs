// Makes the generated scripts from src/. With --check, fails if one of them is out of date.

import { readFile, writeFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { rollup } from "rollup";
import { minify } from "terser";
import { compileKernel } from "./build-kernel.mjs";

const BANNER = "// Generated from src/ by `npm run build`. Do not edit.\n";
const WORKER = "?worker";
const PRIOR_FILE = "../../vvformat/codings/quick/prior.bin";
const PRIOR_MODULE = "src/decoder/quick/prior.js";
const KERNEL_MODULE = "src/decoder/quick/kernel.js";

/** For each script: its entry, and what it does with the exports of that, which are in `VVC`. */
const SCRIPTS = {
  "vvc.js": [
    "src/index.js",
    `Object.freeze(VVC);
     if (typeof module === "object" && module?.exports) module.exports = VVC;
     else globalThis.VVC = VVC;`,
  ],
  "vvc-img.js": ["src/img.js"],
  "vvc-viewer.js": ["src/viewer/remote-file.js", "globalThis.RemoteFile = VVC.RemoteFile;"],
};

/** @param {string} name */
const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

const prior = await readFile(pathOf(PRIOR_FILE), "base64");

/** @type {import("rollup").Plugin} Lets a module import the text of a worker's bundle. */
const workerSources = {
  name: "worker-sources",
  resolveId: (id, importer = "") => (id.endsWith(WORKER) ? resolve(dirname(importer), id) : null),
  async load(id) {
    if (!id.endsWith(WORKER)) return null;
    // The text is joined around the prior, so that a script that also decodes has it only once.
    const pieces = (await bundle(id.slice(0, -WORKER.length))).split(prior);
    return `import { PRIOR } from ${JSON.stringify(pathOf(PRIOR_MODULE))};
            export default ${JSON.stringify(pieces)}.join(PRIOR);`;
  },
};

/**
 * @param {string} input
 * @param {string} [ending]
 * @returns {Promise<string>} A classic script, which also runs from disk, where modules do not.
 */
async function bundle(input, ending = "") {
  const build = await rollup({
    input,
    plugins: [workerSources],
    onwarn(warning) {
      throw new Error(warning.message);
    },
  });
  const { output } = await build.generate({ format: "iife", name: "VVC" });
  // Only names and spaces shrink: rewriting the code could slow the decoder's loops.
  const script = `(() => { ${output[0].code} ${ending} })();`;
  const options = { compress: false, keep_classnames: true, format: { ascii_only: true } };
  const { code } = await minify(script, options);
  return `${code}\n`;
}

/**
 * Writes a generated file, or with --check compares it.
 * @param {string} name
 * @param {string} script
 */
async function emit(name, script) {
  if (!process.argv.includes("--check")) {
    await writeFile(pathOf(name), script);
  } else if (script !== (await readFile(pathOf(name), "utf8"))) {
    console.error(`${name} is out of date: npm run build`);
    process.exitCode = 1;
  }
}

await emit(
  PRIOR_MODULE,
  `// Generated from prior.bin (13.3) by \`npm run build\`. Do not edit.

/** @type {string} The zlib stream, in base64. */
export const PRIOR = "${prior}";
`,
);
await emit(
  KERNEL_MODULE,
  `// Generated from kernel/ by \`npm run build\`. Do not edit.

/** @type {string} The WebAssembly module, in base64. */
export const KERNEL = "${await compileKernel()}";
`,
);
for (const [name, [entry, ending]] of Object.entries(SCRIPTS)) {
  await emit(name, BANNER + (await bundle(pathOf(entry), ending)));
}
