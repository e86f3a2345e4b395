// Ties the page's controls to the worker, the grid, the stage and the player.

"use strict";

(() => {
  const PAN_CSS_PIXELS = 64;
  const LONG_PAN = 8;
  const PAGE_TITLE = document.title;

  const byId = (id) => document.getElementById(id);
  const stage = new Stage(byId("canvas"), drawView, onDraw);
  const grid = new Grid(byId("grid"), openItem);
  const work = new WorkPanel(byId("work"));
  const readout = new Readout(byId("readout"), byId("canvas"), stage, (x, y) =>
    remote.ask({ task: "samples", ...place(), x, y }),
  );
  /** What the grid can show: the files if there are several, and then an open album's members. */
  let listings = [];
  let remote = null;
  let file = null;
  let player = null;
  let picture = null;
  let wanted = null;
  let describing = Promise.resolve();

  // ---- Opening ----------------------------------------------------------------------------------

  function openAll(sources) {
    close();
    listings = [];
    grid.clear();
    showNeighbours();
    if (sources.length === 0) return showNotice("empty", "There is no .vvc file in that", "");
    if (sources.length === 1) return open(sources[0]);
    const items = sources.map((source) => ({ name: source.name, source }));
    const [folder] = sources[0].name.split("/");
    const title = items.every(({ name }) => name.startsWith(`${folder}/`)) ? folder : "";
    listings.push({ title, items, noun: "file" });
    showGrid();
  }

  function openItem({ source, member }) {
    showNeighbours();
    if (member === undefined) open(source);
    else choose(member);
  }

  async function open(source) {
    const { name } = source;
    close();
    const mine = (wanted = { source });
    file = { name };
    showName(name);
    showOpening(name);
    try {
      const blob = await source.read();
      if (mine !== wanted) return;
      remote = new RemoteFile(blob, (share) => work.advance(share));
      const { names } = await ask("Reading…", { task: "list" });
      Object.assign(file, { size: blob.size, members: names?.length });
      if (!names) return choose();
      if (names.length === 0) return showNotice("empty", `${name} is an empty album`, "");
      const items = names.map((member) => ({ name: member, source, member }));
      listings.push({ title: name, items, noun: "member" });
      showGrid();
    } catch (error) {
      if (mine === wanted) fail(error);
    }
  }

  /** Goes from a picture to its grid, or from the grid of an album to that of the files. */
  function goBack() {
    const isAtGrid = document.body.dataset.state === "grid";
    if (listings.length <= (isAtGrid ? 1 : 0)) return;
    if (isAtGrid) listings.pop();
    remote?.cancel();
    showGrid();
  }

  /** Shows a member of an album, or without one the file. Of those that wait, the last counts. */
  function choose(member) {
    clear();
    const mine = (wanted = { member });
    file.member = member;
    showName(member ?? file.name);
    showOpening(member ?? file.name);
    describing = describing.then(async () => {
      try {
        if (mine !== wanted) return;
        const pictures = await ask("Reading…", { task: "describe", member });
        if (mine === wanted) show(pictures);
      } catch (error) {
        if (mine === wanted) fail(error);
      }
    });
  }

  function ask(text, task) {
    byId("status").textContent = "";
    return work.during(text, remote.ask(task));
  }

  async function drawView(view) {
    const asked = picture;
    try {
      return await ask("Drawing…", { task: "draw", ...place(), view });
    } catch (error) {
      if (asked === picture) fail(error);
      return null;
    }
  }

  function place() {
    const { part, frame } = player.current;
    return { member: file.member, part, frame };
  }

  function fail(error) {
    if (error.name === "AbortError") return;
    clear();
    showNotice("failed", `Cannot open ${file.member ?? file.name}`, explain(error));
  }

  /** A picture that is on the screen stays there. */
  function cancel() {
    const opening = document.body.dataset.state === "opening";
    if (!opening && byId("work").hidden) return goBack();
    remote?.cancel();
    work.reset();
    if (opening) {
      clear();
      showNotice("empty", `Stopped opening ${file.member ?? file.name}`, "");
    } else {
      player?.stop();
      byId("play").textContent = "Play";
      byId("status").textContent = "Stopped.";
    }
  }

  function explain({ message, rule }) {
    const sentence = message.replace(/^./, (first) => first.toUpperCase()).replace(/\.?$/, ".");
    return rule ? `${sentence} (Rule: ${rule})` : sentence;
  }

  function close() {
    remote?.close();
    clear();
    work.reset();
    showName("");
  }

  function clear() {
    player?.stop();
    wanted = player = picture = null;
    stage.show(null);
    readout.update();
    byId("too-large").close();
    for (const id of ["status", "details"]) byId(id).replaceChildren();
    byId("zoom").textContent = "";
    byId("frames").hidden = true;
    enableControls(false);
  }

  function show(pictures) {
    Object.assign(file, { pictures, parts: pictures.map(([{ tree }]) => tree) });
    player = new Player(file.parts, showFrame);
    byId("frames").hidden = player.count === 1;
    byId("slider").max = player.count;
    showFrame();
  }

  /** A picture is open once some of it has been drawn. */
  function onDraw(isDrawn) {
    showZoom();
    if (isDrawn) readout.update();
    if (!isDrawn || document.body.dataset.state !== "opening") return;
    document.body.dataset.state = "shown";
    enableControls(true);
    if (!byId("neighbours").matches(":focus-within")) byId("canvas").focus({ focusVisible: false });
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

  function showName(name) {
    byId("name").textContent = name;
    document.title = name ? `${name} – ${PAGE_TITLE}` : PAGE_TITLE;
  }

  function showGrid() {
    const listing = listings.at(-1);
    clear();
    work.reset();
    showName(listing.title);
    document.body.dataset.state = "grid";
    byId("up").hidden = listings.length === 1;
    grid.show(listing);
    byId("tiles").focus();
  }

  function showNeighbours() {
    const { index, length } = grid;
    byId("neighbours").hidden = listings.length === 0;
    byId("picture-number").textContent = `${formatNumber(index + 1)} / ${formatNumber(length)}`;
  }

  function showOpening(name) {
    showNotice("opening", `Opening ${name}…`, "");
  }

  function showFrame() {
    const { part, frame } = player.current;
    // A part has a second picture if only its first frame is turned.
    const ofFrame = file.pictures[part].at(frame === 0 ? 0 : -1);
    if (picture !== ofFrame) {
      picture = ofFrame;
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
      byId("save-view").focus();
      return;
    }
    savePng("");
  }

  async function savePng(suffix, view) {
    const number = player.count > 1 ? `-${player.index + 1}` : "";
    const stem =
      file.member?.replace(/^.*\/|\.\w+$/g, "") ?? file.name.replace(/^.*\/|\.vvc$/gi, "");
    const name = `${stem}${number}${suffix}.png`;
    try {
      download(name, await ask(`Saving ${name}…`, { task: "save", ...place(), view }));
    } catch (error) {
      if (error.name === "AbortError") return;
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
    "open-folder": () => byId("folder-picker").click(),
    back: goBack,
    up: goBack,
    "previous-picture": () => grid.open(grid.index - 1),
    "next-picture": () => grid.open(grid.index + 1),
    "zoom-out": () => stage.zoomStep(-1),
    "zoom-in": () => stage.zoomStep(1),
    fit: () => stage.fit(),
    actual: () => stage.zoomTo(1),
    previous: () => player?.goTo(player.index - 1),
    next: () => player?.goTo(player.index + 1),
    play: () => player?.toggle(),
    save: saveFrame,
    "save-view": () => savePng("-view", stage.view),
    cancel,
    "toggle-details": () => showDetails(byId("details").hidden),
  };

  const KEYS = new Map([
    ["o", "open"],
    ["f", "open-folder"],
    ["pageup", "previous-picture"],
    ["pagedown", "next-picture"],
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
    ["escape", "cancel"],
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
    if (key !== "Escape" && target.matches("#filter")) return true;
    if (key === " ") return target.matches("button, summary, #details");
    if (key.startsWith("Page")) return target.matches("#details, #grid *, #slider");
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
    if (event.type !== "drop" || !event.dataTransfer.types.includes("Files")) return;
    droppedSources(event.dataTransfer).then(openAll, (error) => {
      close();
      showNotice("failed", "Cannot read that folder", explain(error));
    });
  }

  function onPick({ target }) {
    const picked = [...target.files];
    // Otherwise picking the same file again would be no change.
    target.value = "";
    if (picked.length > 0) openAll(pickedSources(picked));
  }

  for (const [id, action] of Object.entries(BUTTONS)) byId(id).addEventListener("click", action);
  for (const type of ["dragover", "dragleave", "drop"]) document.addEventListener(type, onDrag);
  document.addEventListener("keydown", onKey);
  for (const id of ["picker", "folder-picker"]) byId(id).addEventListener("change", onPick);
  byId("slider").addEventListener("input", ({ target }) => player.goTo(target.value - 1));
  attachGestures(byId("canvas"), stage);
  showDetails(matchMedia("(width > 720px)").matches);
  enableControls(false);
  const embedded = embeddedSources();
  if (embedded.length > 0) openAll(embedded);
})();
