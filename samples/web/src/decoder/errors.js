// Refusals: what a bad file throws.

export class VVCError extends Error {
  /**
   * @param {string} rule
   * @param {string} message
   */
  constructor(rule, message) {
    super(message);
    this.name = "VVCError";
    this.rule = rule;
  }
}

/**
 * @param {string} rule
 * @param {string} message
 * @returns {never}
 */
export function refuse(rule, message) {
  throw new VVCError(rule, message);
}

/**
 * @template T
 * @param {() => T} action
 * @returns {T | VVCError}
 */
export function orRefusal(action) {
  try {
    return action();
  } catch (error) {
    if (error instanceof VVCError) return error;
    throw error;
  }
}
