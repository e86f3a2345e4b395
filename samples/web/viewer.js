// Ties the page's controls to the decoder, the stage and the player.

"use strict";

(() => {
  const PAN_CSS_PIXELS = 64;
  const LONG_PAN = 8;
  const PAGE_TITLE = document.title;

  const byId = (id) => document.getElementById(id);
  const stage = new Stage(byId("canvas"), showZoom);
  let file = null;
  let player = null;
  let picture = null;
  let latestChoice = null;

  // ---- Opening ----------------------------------------------------------------------------------

  async function open(choice) {
    latestChoice = choice;
    close();
    showNotice("opening", `Opening ${choice.name}…`, "");
    try {
      const [bytes] = await Promise.all([choice.arrayBuffer(), nextPaint()]);
      if (choice !== latestChoice) return;
      show({ name: choice.name, size: choice.size, parts: VVC.decode(bytes).parts });
    } catch (error) {
      if (choice !== latestChoice) return;
      close();
      showNotice("failed", `Cannot open ${choice.name}`, explain(error));
    }
  }

  /** Decoding blocks the page, so the notice must be on the screen before it starts. */
  function nextPaint() {
    return new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  }

  function explain({ message, rule }) {
    const sentence = message.replace(/^./, (first) => first.toUpperCase()).replace(/\.?$/, ".");
    return rule ? `${sentence} (Rule: ${rule})` : sentence;
  }

  function close() {
    player?.stop();
    file = player = picture = null;
    stage.show(null);
    byId("too-large").close();
    document.title = PAGE_TITLE;
    for (const id of ["name", "status", "details"]) byId(id).replaceChildren();
    byId("zoom").textContent = "";
    byId("frames").hidden = true;
    enableControls(false);
  }

  function show(opened) {
    file = opened;
    player = new Player(file.parts, showFrame);
    document.title = `${file.name} – ${PAGE_TITLE}`;
    byId("name").textContent = file.name;
    byId("frames").hidden = player.count === 1;
    byId("slider").max = player.count;
    document.body.dataset.state = "shown";
    enableControls(true);
    showFrame();
    byId("canvas").focus({ focusVisible: false });
  }

  // ---- Showing the state ------------------------------------------------------------------------

  function enableControls(enabled) {
    for (const button of document.querySelectorAll(".needs-file")) button.disabled = !enabled;
  }

  function showNotice(state, title, text) {
    document.body.dataset.state = state;
    byId("notice-title").textContent = title;
    byId("notice-text").textContent = text;
  }

  function showFrame() {
    const { tree, part, frame } = player.current;
    if (picture?.tree !== tree) {
      picture = new Picture(tree);
      byId("details").replaceChildren(...describe(file, part, picture));
    }
    stage.show(picture, frame);
    byId("slider").value = player.index + 1;
    byId("frame").textContent = `${formatNumber(player.index + 1)} / ${formatNumber(player.count)}`;
    byId("play").textContent = player.playing ? "Pause" : "Play";
  }

  function showZoom() {
    const percent = 100 * stage.scale;
    const digits = percent < 10 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 };
    byId("zoom").textContent = `${percent.toLocaleString("en", digits)}%`;
  }

  function showDetails(shown) {
    byId("details").hidden = !shown;
    byId("toggle-details").setAttribute("aria-expanded", shown);
  }

  // ---- Saving -----------------------------------------------------------------------------------

  function saveFrame() {
    const { width, height, tree } = picture;
    if (width * height > tree.limits.pixels) {
      byId("too-large-text").textContent =
        `This image has ${formatSize(picture)} pixels, and the viewer saves at most ` +
        `${formatNumber(tree.limits.pixels)} at once. You can save what is now visible instead.`;
      byId("too-large").showModal();
      return;
    }
    const [saved, { frame }] = [picture, player.current];
    savePng("", width, height, (top, bottom) => saved.patch(frame, [0, top, width, bottom]).rgba);
  }

  function saveView() {
    const { box, side } = stage.view;
    const { width, height, rgba } = picture.patch(player.current.frame, box, side);
    const drawRows = (top, bottom) => rgba.subarray(4 * width * top, 4 * width * bottom);
    savePng("-view", width, height, drawRows);
  }

  async function savePng(suffix, width, height, drawRows) {
    const number = player.count > 1 ? `-${player.index + 1}` : "";
    const name = `${file.name.replace(/\.vvc$/i, "")}${number}${suffix}.png`;
    byId("status").textContent = `Saving ${name}…`;
    try {
      download(name, await encodePng(width, height, drawRows));
      byId("status").textContent = "";
    } catch (error) {
      byId("status").textContent = `Cannot save ${name}. ${explain(error)}`;
    }
  }

  function download(name, blob) {
    const href = URL.createObjectURL(blob);
    Object.assign(document.createElement("a"), { href, download: name }).click();
    // Nothing tells a page when the browser has taken the bytes.
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  // ---- Controls ---------------------------------------------------------------------------------

  const BUTTONS = {
    open: () => byId("picker").click(),
    choose: () => byId("picker").click(),
    "zoom-out": () => stage.zoomStep(-1),
    "zoom-in": () => stage.zoomStep(1),
    fit: () => stage.fit(),
    actual: () => stage.zoomTo(1),
    previous: () => player?.goTo(player.index - 1),
    next: () => player?.goTo(player.index + 1),
    play: () => player?.toggle(),
    save: saveFrame,
    "save-view": saveView,
    "toggle-details": () => showDetails(byId("details").hidden),
  };

  const KEYS = new Map([
    ["o", "open"],
    ["-", "zoom-out"],
    ["+", "zoom-in"],
    ["=", "zoom-in"],
    ["0", "fit"],
    ["1", "actual"],
    [",", "previous"],
    [".", "next"],
    [" ", "play"],
    ["s", "save"],
    ["i", "toggle-details"],
  ]);

  const ARROWS = new Map([
    ["ArrowLeft", [1, 0]],
    ["ArrowRight", [-1, 0]],
    ["ArrowUp", [0, 1]],
    ["ArrowDown", [0, -1]],
  ]);

  /** Whether the browser, or the element that has the focus, has its own use for a key. */
  function isTaken({ key, target, ctrlKey, metaKey, altKey }) {
    if (ctrlKey || metaKey || altKey || byId("too-large").open) return true;
    if (key === " ") return target.matches("button, #details");
    return ARROWS.has(key) && target.matches("input, #details");
  }

  function onKey(event) {
    if (isTaken(event)) return;
    const button = KEYS.get(event.key.toLowerCase());
    const arrow = ARROWS.get(event.key);
    if (button || arrow) event.preventDefault();
    if (button) byId(button).click();
    if (arrow) {
      const step = PAN_CSS_PIXELS * devicePixelRatio * (event.shiftKey ? LONG_PAN : 1);
      stage.panBy(arrow[0] * step, arrow[1] * step);
    }
  }

  function onDrag(event) {
    event.preventDefault();
    document.body.classList.toggle("dropping", event.type === "dragover");
    const [dropped] = event.type === "drop" ? event.dataTransfer.files : [];
    if (dropped) open(dropped);
  }

  function onPick({ target }) {
    const [picked] = target.files;
    // Otherwise picking the same file again would be no change.
    target.value = "";
    if (picked) open(picked);
  }

  for (const [id, action] of Object.entries(BUTTONS)) byId(id).addEventListener("click", action);
  for (const type of ["dragover", "dragleave", "drop"]) document.addEventListener(type, onDrag);
  document.addEventListener("keydown", onKey);
  byId("picker").addEventListener("change", onPick);
  byId("slider").addEventListener("input", ({ target }) => player.goTo(target.value - 1));
  attachGestures(byId("canvas"), stage);
  showDetails(matchMedia("(width > 720px)").matches);
  enableControls(false);
})();
