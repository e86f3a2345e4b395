// The files that the viewer is given: picked, dropped, or written into its page.

import { fromBase64 } from "../decoder/bytes.js";

/**
 * @typedef {object} Source
 * @property {string} name It has the folders that the file is in, if a folder was given.
 * @property {() => Promise<Blob>} read The file is not touched until this is called.
 */
/**
 * @typedef {FileSystemDirectoryHandle
 *   & { values(): AsyncIterable<Folder | FileSystemFileHandle> }} Folder
 */

const isVvc = (/** @type {string} */ name) => /\.vvc$/i.test(name);
const { compare } = new Intl.Collator("en", { numeric: true });

/** @param {Source[]} sources */
const sorted = (sources) => sources.sort((a, b) => compare(a.name, b.name));

/**
 * @param {string} name
 * @param {() => Blob | Promise<Blob>} load
 * @returns {Source}
 */
function sourceOf(name, load) {
  /** @type {Promise<Blob> | undefined} */
  let blob;
  return { name, read: () => (blob ??= Promise.resolve().then(load)) };
}

/**
 * Of a folder, only the .vvc files count.
 * @param {Iterable<File>} files
 */
export function pickedSources(files) {
  const wanted = [...files].filter((file) => !file.webkitRelativePath || isVvc(file.name));
  return sorted(wanted.map((file) => sourceOf(file.webkitRelativePath || file.name, () => file)));
}

/**
 * This must be called during the event, after which a browser empties the transfer.
 * @param {DataTransfer} transfer
 */
export async function droppedSources({ items }) {
  const found = [...items].map((item) => {
    const entry = item.webkitGetAsEntry(), file = item.getAsFile();
    if (!entry?.isDirectory) return file ? [sourceOf(file.name, () => file)] : [];
    // On a page from disk, Chromium reads a folder only through a handle. Firefox has no handles.
    if (location.protocol === "file:" && "getAsFileSystemHandle" in item) {
      const handle = /** @type {any} */ (item).getAsFileSystemHandle();
      return handle.then((/** @type {Folder} */ folder) => sourcesInHandle(folder, folder.name));
    }
    return sourcesInEntry(/** @type {FileSystemDirectoryEntry} */ (entry));
  });
  return sorted((await Promise.all(found)).flat());
}

/**
 * @param {Folder} folder
 * @param {string} path
 * @returns {Promise<Source[]>}
 */
async function sourcesInHandle(folder, path) {
  const found = [];
  for await (const handle of folder.values()) {
    const name = `${path}/${handle.name}`;
    if (handle.kind === "directory") found.push(await sourcesInHandle(handle, name));
    else if (isVvc(name)) found.push(sourceOf(name, () => handle.getFile()));
  }
  return found.flat();
}

/**
 * @param {FileSystemDirectoryEntry} folder
 * @returns {Promise<Source[]>}
 */
async function sourcesInEntry(folder) {
  const reader = folder.createReader(), found = [];
  /** @type {() => Promise<FileSystemEntry[]>} Each call gives more, until there are none. */
  const readSome = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let entries; (entries = await readSome()).length > 0; ) {
    for (const entry of entries) {
      if (entry.isDirectory) {
        found.push(await sourcesInEntry(/** @type {FileSystemDirectoryEntry} */ (entry)));
      } else if (isVvc(entry.name)) {
        const file = /** @type {FileSystemFileEntry} */ (entry);
        found.push(sourceOf(entry.fullPath.slice(1), () => new Promise(file.file.bind(file))));
      }
    }
  }
  return found.flat();
}

/** Lists the files that `vvview` has written into the page. */
export function embeddedSources() {
  return Array.from(document.querySelectorAll('script[type="application/x-vvc"]'), (script) => {
    const name = script.getAttribute("data-name") ?? "";
    return sourceOf(name, () => new Blob([fromBase64(script.textContent)]));
  });
}
