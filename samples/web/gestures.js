// Pans and zooms a stage by dragging, pinching and the wheel.

"use strict";

function attachGestures(canvas, stage) {
  /** How far the wheel turns to double the scale: in pixels, in lines and in pages. */
  const WHEEL_OCTAVE = [300, 9, 1];
  /** A pinch on a touchpad comes as small turns of the wheel with Ctrl held. */
  const TOUCHPAD_GAIN = 4;
  const pointers = new Map();

  /** The middle of the first two pointers, and their distance: 0 if there is only one. */
  function grip() {
    const [a, b = a] = pointers.values();
    return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, span: Math.hypot(a.x - b.x, a.y - b.y) };
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, stage.placeOf(event));
  });

  canvas.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const from = grip();
    pointers.set(event.pointerId, stage.placeOf(event));
    const to = grip();
    if (from.span && to.span) stage.zoomTo((stage.scale * to.span) / from.span, from.x, from.y);
    stage.panBy(to.x - from.x, to.y - from.y);
  });

  for (const type of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(type, (event) => pointers.delete(event.pointerId));
  }

  function onWheel(event) {
    event.preventDefault();
    const { x, y } = stage.placeOf(event);
    const gain = event.ctrlKey ? TOUCHPAD_GAIN : 1;
    const octaves = (-gain * event.deltaY) / WHEEL_OCTAVE[event.deltaMode];
    if (octaves) stage.zoomTo(stage.scale * 2 ** Math.max(-1, Math.min(octaves, 1)), x, y);
  }

  canvas.addEventListener("wheel", onWheel, { passive: false });
}
