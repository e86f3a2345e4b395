// Makes the generated scripts from src/. With --check, fails if one of them is out of date.

import { readFile, writeFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { rollup } from "rollup";
import { minify } from "terser";
import { compileKernel } from "./build-kernel.mjs";
import { viewerPage } from "./build-page.mjs";

const BANNER = "// Generated from src/ by `npm run build`. Do not edit.\n";
const WORKER = "?worker";
const PRIOR_FILE = "../../vvformat/codings/quick/prior.bin";
const PAGE = "../../vvformat/viewer/page.html";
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
  "vvc-viewer.js": ["src/viewer/index.js", "Object.assign(globalThis, VVC);"],
};

/** @param {string} name */
const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

/** These modules are large, and a script has each only once, however many of its parts use it. */
const DATA = { PRIOR: pathOf(PRIOR_MODULE), KERNEL: pathOf(KERNEL_MODULE) };

/** @type {import("rollup").Plugin} Lets a module import a worker's bundle, as a `Program`. */
const workerPrograms = {
  name: "worker-programs",
  resolveId: (id, importer = "") => (id.endsWith(WORKER) ? resolve(dirname(importer), id) : null),
  async load(id) {
    if (!id.endsWith(WORKER)) return null;
    const imports = Object.entries(DATA).map(
      ([name, path]) => `import { ${name} } from ${JSON.stringify(path)};`,
    );
    const code = await joinModules(id.slice(0, -WORKER.length), Object.values(DATA));
    return `${imports.join("")}
            export default { run: function (self, data) { ${code} }, data: { PRIOR, KERNEL } };`;
  },
};

/**
 * @param {string} input
 * @param {string[]} [external] The exports of these modules are taken from a variable `data`.
 */
async function joinModules(input, external = []) {
  const build = await rollup({
    input,
    external,
    plugins: [workerPrograms],
    onwarn(warning) {
      throw new Error(warning.message);
    },
  });
  const { output } = await build.generate({ format: "iife", name: "VVC", globals: () => "data" });
  return output[0].code;
}

/**
 * @param {string} input
 * @param {string} [ending]
 * @returns {Promise<string>} A classic script, which also runs from disk, where modules do not.
 */
async function bundle(input, ending = "") {
  // Only names and spaces shrink: rewriting the code could slow the decoder's loops.
  const script = `(() => { ${await joinModules(input)} ${ending} })();`;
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
export const PRIOR = "${await readFile(pathOf(PRIOR_FILE), "base64")}";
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
await emit(PAGE, await viewerPage());
