// Undoes the escapes in a part of an address.

/**
 * A percent sign that starts no escape stands for itself, as it does in a path.
 * @param {string} text
 */
export function unescaped(text) {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}
