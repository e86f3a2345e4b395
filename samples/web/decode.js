// Writes the pixels of a .vvc file to standard output, as samples/conformance/run.py expects.

"use strict";

const fs = require("node:fs");
const VVC = require("./vvc.js");

const USAGE = 64;
const REFUSED = 65;
const NO_INPUT = 66;

function fail(status, message) {
  console.error(message.replace(/\p{Cc}/gu, (control) => encodeURIComponent(control)));
  process.exitCode = status;
}

function main(paths) {
  if (paths.length !== 1) return fail(USAGE, "usage: node decode.js FILE.vvc > PIXELS");
  const [path] = paths;
  try {
    process.stdout.write(VVC.allPixels(VVC.decode(fs.readFileSync(path))));
  } catch (error) {
    if (error instanceof VVC.VVCError) fail(REFUSED, `${path}: ${error.message} [${error.rule}]`);
    else if (error.syscall) fail(NO_INPUT, error.message);
    else throw error;
  }
}

main(process.argv.slice(2));
