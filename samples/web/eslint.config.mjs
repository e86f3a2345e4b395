import js from "@eslint/js";
import globals from "globals";

export default [
  // The other scripts beside this file are generated, or have no types and share their globals.
  { ignores: ["*.js", "!readout.js", "!work.js"] },
  js.configs.recommended,
  { files: ["src/**"], languageOptions: { globals: globals.browser } },
  { files: ["*.js"], languageOptions: { globals: globals.browser, sourceType: "script" } },
  { files: ["*.mjs"], languageOptions: { globals: globals.node } },
];
