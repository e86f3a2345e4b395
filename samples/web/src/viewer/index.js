// The names that the scripts of the viewer's page get as globals.

export { Grid } from "./grid.js";
export { RemoteFile } from "./remote-file.js";
export { droppedSources, embeddedSources, pickedSources } from "./sources.js";
