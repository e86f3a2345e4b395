import js from "@eslint/js";
import globals from "globals";

export default [
  // The scripts beside this file are generated, or else are classic ones that share their globals.
  { ignores: ["*.js"] },
  js.configs.recommended,
  { files: ["src/**"], languageOptions: { globals: globals.browser } },
  { files: ["*.mjs"], languageOptions: { globals: globals.node } },
];
