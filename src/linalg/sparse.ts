/**
 * Compressed sparse rows. Row j holds the entries rowStart[j] ≤ k < rowStart[j + 1], with columns ascending and unique.
 * A symmetric matrix stores its lower triangle (column ≤ row); a diagonal entry may be absent.
 *
 * A pattern is never changed in place, so two matrices with the same `column` array have the same pattern.
 */
export interface SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly rowStart: Int32Array;
  readonly column: Int32Array;
  readonly values: Float64Array;
}

export function emptyMatrix(rows: number, columns: number): SparseMatrix {
  return { rows, columns, rowStart: new Int32Array(rows + 1), column: new Int32Array(0), values: new Float64Array(0) };
}

/** Sorts the first `count` coordinates into a zero matrix. Coordinate k lands in `matrix.values[slot[k]]`. */
export function compress(
  rows: number,
  columns: number,
  entryRow: Int32Array,
  entryColumn: Int32Array,
  count: number,
): { matrix: SparseMatrix; slot: Int32Array } {
  const slot = new Int32Array(count);
  const order = new Int32Array(count);
  const byColumn = slot; // borrowed until `order` is known
  const columnNext = bucketStarts(entryColumn, count, columns);
  for (let k = 0; k < count; k++) byColumn[columnNext[entryColumn[k]]++] = k;
  const rowEnd = bucketStarts(entryRow, count, rows);
  for (let p = 0; p < count; p++) order[rowEnd[entryRow[byColumn[p]]]++] = byColumn[p];

  const rowStart = new Int32Array(rows + 1);
  let size = 0;
  for (let j = 0, p = 0; j < rows; j++) {
    for (let last = -1; p < rowEnd[j]; p++) {
      const k = order[p];
      if (entryColumn[k] !== last) order[size++] = last = entryColumn[k];
      slot[k] = size - 1;
    }
    rowStart[j + 1] = size;
  }
  return { matrix: { rows, columns, rowStart, column: order.slice(0, size), values: new Float64Array(size) }, slot };
}

function bucketStarts(keys: Int32Array, count: number, buckets: number): Int32Array {
  const starts = new Int32Array(buckets + 1);
  for (let k = 0; k < count; k++) starts[keys[k] + 1]++;
  for (let b = 0; b < buckets; b++) starts[b + 1] += starts[b];
  return starts;
}

/** out = A·v */
export function multiply(matrix: SparseMatrix, v: Float64Array, out: Float64Array): void {
  const { rows, rowStart, column, values } = matrix;
  for (let j = 0; j < rows; j++) {
    let sum = 0;
    for (let k = rowStart[j], end = rowStart[j + 1]; k < end; k++) sum += values[k] * v[column[k]];
    out[j] = sum;
  }
}

/** out += Aᵀ·v. Rows with vⱼ = 0 are not read. */
export function addTransposeProduct(matrix: SparseMatrix, v: Float64Array, out: Float64Array): void {
  const { rows, rowStart, column, values } = matrix;
  for (let j = 0; j < rows; j++) {
    const weight = v[j];
    if (weight === 0) continue;
    for (let k = rowStart[j], end = rowStart[j + 1]; k < end; k++) out[column[k]] += values[k] * weight;
  }
}

/** out = S·v, for the symmetric S whose lower triangle is given. */
export function multiplySymmetric(lower: SparseMatrix, v: Float64Array, out: Float64Array): void {
  const { rows, rowStart, column, values } = lower;
  for (let i = 0; i < rows; i++) {
    const vi = v[i];
    let sum = 0;
    out[i] = 0;
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) {
      const j = column[k];
      sum += values[k] * v[j];
      if (j !== i) out[j] += values[k] * vi;
    }
    out[i] = sum;
  }
}

/** The largest magnitude in a row. */
export function rowNorm({ rowStart, values }: SparseMatrix, row: number): number {
  let norm = 0;
  for (let k = rowStart[row]; k < rowStart[row + 1]; k++) norm = Math.max(norm, Math.abs(values[k]));
  return norm;
}

/** Entry (i, i) of a lower triangle; 0 if it is not stored. */
export function diagonalEntry({ rowStart, column, values }: SparseMatrix, i: number): number {
  const last = rowStart[i + 1] - 1;
  return last >= rowStart[i] && column[last] === i ? values[last] : 0;
}
