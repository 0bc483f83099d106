// A discarded fragment must be counted and leave no depth, which takes a draw of its own before the triangle's other
// fragments. Triangles that share no pixel can take these two steps together.

const cells = 128; // Along a side of the picture.

/**
 * Sorts triangles into runs in which none overlaps another, and keeps the sequence of those that may overlap.
 * @param {Float32Array} corners As a Drawing has them.
 * @param {Float32Array} m The camera's matrix.
 * @param {number} first
 * @param {number} count
 * @returns {{indices: Uint32Array, ends: number[]}} The corners' numbers, and where each run ends among them.
 */
export function disjointRuns(corners, m, first, count) {
  const nextRun = new Uint32Array(cells * cells), runOf = new Uint32Array(count), ends = [0];
  const cell = (/** @type {number} */ at) => Math.max(0, Math.min(cells, Math.floor((at + 1) / 2 * cells)));
  for (let t = 0; t < count; ++t) {
    let left = Infinity, right = -Infinity, low = Infinity, high = -Infinity, behind = 0;
    for (let at = 12 * (first + t); at < 12 * (first + t + 1); at += 4) {
      const row = (/** @type {number} */ r) =>
        m[r] * corners[at] + m[4 + r] * corners[at + 1] + m[8 + r] * corners[at + 2] + m[12 + r];
      const w = row(3), x = row(0) / w, y = row(1) / w;
      if (w <= 0) ++behind;
      [left, right, low, high] = [Math.min(left, x), Math.max(right, x), Math.min(low, y), Math.max(high, y)];
    }
    if (behind > 0) [left, right, low, high] = behind < 3 ? [-1, 1, -1, 1] : [2, 2, 2, 2];
    [left, right, low, high] = [cell(left), cell(right + 2 / cells), cell(low), cell(high + 2 / cells)];
    for (let y = low; y < high; ++y) {
      for (let x = left; x < right; ++x) runOf[t] = Math.max(runOf[t], nextRun[y * cells + x]);
    }
    for (let y = low; y < high; ++y) nextRun.fill(runOf[t] + 1, y * cells + left, y * cells + right);
    ends[runOf[t] + 1] = (ends[runOf[t] + 1] ?? 0) + 3;
  }
  // Each run's start, which becomes its end as it is filled.
  for (let run = 1; run < ends.length; ++run) ends[run] += ends[run - 1];
  const indices = new Uint32Array(3 * count);
  for (let t = 0; t < count; ++t) {
    for (let corner = 0; corner < 3; ++corner) indices[ends[runOf[t]]++] = 3 * (first + t) + corner;
  }
  return {indices, ends: ends.slice(0, -1)};
}
