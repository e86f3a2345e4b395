// Makes the generated scripts from src/. With --check, fails if one of them is out of date.

import { readFile, writeFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { rollup } from "rollup";
import { minify } from "terser";

const BANNER = "// Generated from src/ by `npm run build`. Do not edit.\n";
const WORKER = "?worker";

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

/** @type {import("rollup").Plugin} Lets a module import the text of a worker's bundle. */
const workerSources = {
  name: "worker-sources",
  resolveId: (id, importer = "") => (id.endsWith(WORKER) ? resolve(dirname(importer), id) : null),
  async load(id) {
    if (!id.endsWith(WORKER)) return null;
    return `export default ${JSON.stringify(await bundle(id.slice(0, -WORKER.length)))};`;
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

for (const [name, [entry, ending]] of Object.entries(SCRIPTS)) {
  const script = BANNER + (await bundle(pathOf(entry), ending));
  if (!process.argv.includes("--check")) {
    await writeFile(pathOf(name), script);
  } else if (script !== (await readFile(pathOf(name), "utf8"))) {
    console.error(`${name} is out of date: npm run build`);
    process.exitCode = 1;
  }
}
