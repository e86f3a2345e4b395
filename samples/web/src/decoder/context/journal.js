// Puts a table back as a base left it, at about the cost of what a member touched (12.4).

/** If more than one entry in so many is touched, to copy the whole table is as quick. */
const SPARSE = 16;

export class Journal {
  /**
   * @param {Int32Array} table
   * @param {number} fields How many of its numbers make an entry.
   */
  constructor(table, fields) {
    this.table = table;
    this.fields = fields;
    this.original = table.slice();
    this.touched = new Int32Array(table.length / fields / SPARSE);
    this.count = 0;
  }

  /** @param {number} at Where an entry starts that is about to change. */
  touch(at) {
    if (this.count < this.touched.length) this.touched[this.count++] = at;
  }

  rewind() {
    const { table, fields, original, touched, count } = this;
    this.count = 0;
    if (count === touched.length) return table.set(original);
    for (let i = 0; i < count; i++) {
      for (let at = touched[i]; at < touched[i] + fields; at++) table[at] = original[at];
    }
  }
}
