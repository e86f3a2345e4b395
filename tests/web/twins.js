// What the scripts in test_twins.py can use. This runs before the markup of their page.

/** The types of the events of images that reach the document. */
const heard = [];
for (const type of ["load", "error"]) {
  const hear = ({ target }) => target.localName === "img" && heard.push(type);
  document.addEventListener(type, hear, true);
}
const faults = [];
addEventListener("error", ({ message }) => faults.push(message));
addEventListener("unhandledrejection", ({ reason }) => faults.push(String(reason)));

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const loaded = new Promise((resolve) => addEventListener("load", resolve));
const $ = (selector) => document.querySelector(selector);

async function until(condition) {
  while (!condition()) await pause(10);
}

/** Gives an image's natural size and the colour of its first pixel. */
function look(img) {
  if (!img.naturalWidth) return "nothing";
  const context = document.createElement("canvas").getContext("2d");
  context.drawImage(img, 0, 0);
  const colour = context.getImageData(0, 0, 1, 1).data;
  return `${img.naturalWidth}x${img.naturalHeight} ${colour}`;
}

/** Waits for an image's next event, and gives its type and what the image shows at that moment. */
function next(img) {
  return new Promise((resolve) => {
    for (const type of ["load", "error"]) {
      img.addEventListener(type, () => resolve(`${type} ${look(img)}`), { once: true });
    }
  });
}

/** Resizes the window, and waits until the image shows another colour. */
async function resize(width, img) {
  const colour = () => look(img).split(" ")[1], before = colour();
  frameElement.width = width;
  await until(() => img.complete && colour() && colour() !== before);
  return look(img);
}

async function run(script) {
  await new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
  const late = pause(60_000).then(() => `it never ended, and heard ${heard}`);
  const result = await Promise.race([script(), late]).catch((error) => `it threw ${error}`);
  // An event that should not come needs some time in which to come.
  await pause(100);
  parent.postMessage(JSON.stringify({ result, heard, faults }), "*");
}
