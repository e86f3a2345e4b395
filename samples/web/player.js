// Steps through the frames of all parts, and plays them.

"use strict";

class Player {
  /** Browsers show a frame for 100 ms if it asks for 10 or less, and animations count on that. */
  static #USUAL_MS = 100;
  static #TOO_SHORT_MS = 10;

  #frames;
  #loop;
  #onChange;
  #timer = null;
  #due = 0;
  #plays = 0;
  index = 0;

  constructor(parts, onChange) {
    this.#frames = parts.flatMap((tree, part) =>
      Array.from(tree.frames, (_, frame) => ({ tree, part, frame })),
    );
    this.#loop = parts[0].metadata.loop ?? 1;
    this.#onChange = onChange;
  }

  get count() {
    return this.#frames.length;
  }

  get current() {
    return this.#frames[this.index];
  }

  get playing() {
    return this.#timer !== null;
  }

  /** Pauses at a frame. Past either end it wraps around. */
  goTo(index) {
    this.stop();
    this.index = (index + this.count) % this.count;
    this.#onChange();
  }

  toggle() {
    if (this.playing || this.count === 1) return this.goTo(this.index);
    this.#plays = 0;
    this.#due = performance.now();
    this.#play(this.index === this.count - 1 ? 0 : this.index);
  }

  stop() {
    clearTimeout(this.#timer);
    this.#timer = null;
  }

  #play(index) {
    this.index = index;
    const { tree, frame } = this.current;
    const asked = (tree.metadata.durations?.[frame] ?? 0) / 1000;
    const duration = asked > Player.#TOO_SHORT_MS ? asked : Player.#USUAL_MS;
    // Counting from when the frame was due keeps the lateness of timers from adding up.
    const now = performance.now();
    this.#due = Math.max(now, this.#due + duration);
    this.#timer = setTimeout(() => this.#advance(), this.#due - now);
    this.#onChange();
  }

  #advance() {
    if (this.index < this.count - 1) this.#play(this.index + 1);
    else if (++this.#plays === this.#loop) this.goTo(this.index);
    else this.#play(0);
  }
}
