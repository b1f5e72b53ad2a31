/**
 * Colours the columns of a lower triangle so that no row holds a colour twice. One product H·e_c for each colour c then
 * gives H by substitution (Powell & Toint, 1979), last row first:
 *
 *   H[k, i] = (H·e_c)[k] − Σ H[l, k] over l > k of colour c,   where c is the colour of i.
 */
import { compress, type SparseMatrix } from '../linalg/sparse.js';

export interface Colouring {
  readonly count: number;
  readonly colour: Int32Array;
}

/** Greedy. Undefined if it needs more than `most` colours. */
export function colourColumns(lower: SparseMatrix, most: number): Colouring | undefined {
  const { rows: n, rowStart, column } = lower;
  const row = new Int32Array(column.length);
  for (let k = 0; k < n; k++) {
    if (rowStart[k + 1] - rowStart[k] > most) return undefined;
    row.fill(k, rowStart[k], rowStart[k + 1]);
  }
  const transpose = compress(n, n, column, row, column.length).matrix;
  const colour = new Int32Array(n);
  const takenFor = new Int32Array(most + 1).fill(-1);
  let count = 0;
  for (let i = 0; i < n; i++) {
    for (let p = transpose.rowStart[i]; p < transpose.rowStart[i + 1]; p++) {
      const k = transpose.column[p];
      for (let q = rowStart[k]; column[q] < i; q++) takenFor[colour[column[q]]] = i;
    }
    while (takenFor[colour[i]] === i) colour[i]++;
    if (colour[i] === most) return undefined;
    count = Math.max(count, colour[i] + 1);
  }
  return { count, colour };
}

/** Fills `lower.values` from the products, stored colour after colour, which it overwrites. */
export function recover(lower: SparseMatrix, { colour }: Colouring, products: Float64Array): void {
  const { rows: n, rowStart, column, values } = lower;
  for (let k = n - 1; k >= 0; k--) {
    for (let p = rowStart[k]; p < rowStart[k + 1]; p++) {
      const i = column[p];
      values[p] = products[colour[i] * n + k];
      if (i < k) products[colour[k] * n + i] -= values[p];
    }
  }
}
