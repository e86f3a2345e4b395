// A worker's side of workers.js.

import { VVCError } from "../decoder/errors.js";

/** @import { Reply } from "./workers.js" */

/** To decode every byte of a file counts as this share of a request, and to draw as the rest. */
const READING_SHARE = 0.9;
const LEAST_STEP = 0.01;

/** @type {(reply: Reply, transfer?: Transferable[]) => void} */
const reply = (message, transfer) => self.postMessage(message, { transfer });

/** How far one request has come. */
export class Progress {
  #read = 0;
  #told = 0;

  /** @param {number} share So much more of the file has been decoded. */
  read(share) {
    this.#read = Math.min(READING_SHARE, this.#read + READING_SHARE * share);
    this.#tell(this.#read);
  }

  /** @param {number} share So much has been drawn in all. */
  drawn(share) {
    this.#tell(share === 1 ? 1 : this.#read + (1 - this.#read) * share);
  }

  /** @param {number} progress */
  #tell(progress) {
    if (progress < Math.min(1, this.#told + LEAST_STEP)) return;
    this.#told = progress;
    reply({ progress });
  }
}

/**
 * @template Request
 * @param {(request: Request, progress: Progress) => Promise<object>} answer
 */
export function serve(answer) {
  self.onmessage = async ({ data }) => {
    try {
      const result = await answer(data, new Progress());
      reply({ result }, Object.values(result).filter((value) => value instanceof ImageBitmap));
    } catch (error) {
      const { name, message } = /** @type {Error} */ (error);
      reply({ failure: { name, message, ...(error instanceof VVCError && { rule: error.rule }) } });
    }
  };
}
