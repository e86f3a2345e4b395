/** build.mjs turns such an import into the text of that module's bundle. */
declare module "*?worker" {
  const source: string;
  export default source;
}
