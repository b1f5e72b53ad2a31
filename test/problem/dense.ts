import type { SparseMatrix } from '../../src/linalg/sparse.js';

/** The matrix as rows of numbers. It throws unless each row's columns ascend. */
export function toDense({ rows, columns, rowStart, column, values }: SparseMatrix): number[][] {
  return Array.from({ length: rows }, (_, j) => {
    const row = Array<number>(columns).fill(0);
    for (let k = rowStart[j]; k < rowStart[j + 1]; k++) {
      if (k > rowStart[j] && column[k] <= column[k - 1]) throw new Error(`Row ${j} is not sorted`);
      row[column[k]] += values[k];
    }
    return row;
  });
}

/** The largest difference between entries; NaN if any is NaN. */
export function distance(a: SparseMatrix, b: SparseMatrix): number {
  const other = toDense(b);
  return Math.max(0, ...toDense(a).map((row, j) => Math.max(...row.map((value, i) => Math.abs(value - other[j][i])))));
}
