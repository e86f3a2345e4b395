/** build.mjs turns such an import into that module's bundle, as one function. */
declare module "*?worker" {
  const program: import("./browser/threads.js").Program;
  export default program;
}
