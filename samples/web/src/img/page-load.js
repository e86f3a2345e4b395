// Makes the window's `load` wait for pictures that are being made, as it waits for any other image.
//
// A fetch does not delay that event, but a frame whose document is still open does.

/** @type {{ host: Element, inner: Document } | undefined} */
let open;
let delays = 0;

/** @returns {(() => void) | undefined} What ends this delay, unless the page has loaded already. */
export function delayLoad() {
  if (document.readyState === "complete" || !document.head) return undefined;
  open ??= openFrame();
  delays++;
  // This comes later, so that the browser has by then started on the picture, which delays it too.
  return () => void setTimeout(() => {
    if (--delays > 0) return;
    open?.inner.close();
    open?.host.remove();
    open = undefined;
  });
}

/** The frame is in a closed shadow root, where the page's scripts and styles do not meet it. */
function openFrame() {
  const host = document.createElement("div"), frame = document.createElement("iframe");
  host.attachShadow({ mode: "closed" }).append(frame);
  host.hidden = true;
  document.head.append(host);
  // In a sandbox the frame has another origin, and the event is then not delayed.
  const inner = frame.contentDocument?.open();
  if (!inner) host.remove();
  return inner && { host, inner };
}
