// Compiles kernel/ to WebAssembly.

import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { main } from "assemblyscript/asc";

const FOLDER = fileURLToPath(new URL("kernel", import.meta.url));
const ENTRIES = ["tile.ts", "deflate.ts"];
const OPTIONS = ["-O3", "--runtime", "stub", "--enable", "simd", "--noAssert", "--use", "abort="];

/** Writes the places of the tables as AssemblyScript, so that they are listed only once. */
async function tablesSource() {
  const tables = await import("./src/decoder/quick/tables.js");
  return Object.entries(tables)
    .filter(([, value]) => typeof value === "number")
    .map(([name, value]) => `export const ${name} = ${value};`)
    .join("\n");
}

/** @returns {Promise<string>} The module, in base64. */
export async function compileKernel() {
  let binary = "";
  const { error } = await main([...ENTRIES, "--baseDir", FOLDER, "-o", "kernel.wasm", ...OPTIONS], {
    stderr: process.stderr,
    readFile: (name, folder) =>
      name === "tables.ts"
        ? tablesSource()
        : readFile(resolve(folder, name), "utf8").catch(() => null),
    writeFile(_, contents) {
      binary = Buffer.from(contents).toString("base64");
    },
  });
  if (error) throw error;
  return binary;
}
