// Makes the viewer into one page that needs no other file, for `vvview` to write pictures into.

import { readFile } from "node:fs/promises";

const FILES_MARK = "<!--files-->";
const STYLE = / *<link rel="stylesheet" href="(.*)">\n/;
const SCRIPTS = / *<script defer src="(.*)"><\/script>\n/g;

/** @param {string} name */
async function textOf(name) {
  return (await readFile(new URL(name, import.meta.url), "utf8")).replaceAll("\r\n", "\n");
}

/**
 * @param {string} tag
 * @param {string} name
 */
async function inlined(tag, name) {
  const text = await textOf(name);
  if (/<!--|<\/(script|style)/i.test(text)) throw new Error(`${name} cannot stand inside a page`);
  return `<${tag}>\n${text}</${tag}>\n`;
}

/** The scripts come last, so that they find the files that take the place of the mark. */
export async function viewerPage() {
  const page = await textOf("index.html");
  const style = await inlined("style", page.match(STYLE)?.[1] ?? "");
  const scripts = await Promise.all(
    Array.from(page.matchAll(SCRIPTS), ([, name]) => inlined("script", name)),
  );
  return page
    .replace("\n", "\n<!-- Generated from samples/web by `npm run build`. Do not edit. -->\n")
    .replace(SCRIPTS, "")
    .replace("  </body>", () => `${FILES_MARK}\n${scripts.join("")}  </body>`)
    .replace(STYLE, () => style);
}
