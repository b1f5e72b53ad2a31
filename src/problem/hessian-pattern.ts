/**
 * Finds the Hessian's pattern from gradients alone, by group testing.
 *
 * Moving all variables with i ≡ r (mod p) changes component k of the gradient only if H[k, i] ≠ 0 for one of them. Over
 * several coprime p whose product exceeds n, the residues that moved component k leave few candidates i (the Chinese
 * remainder theorem). That costs Σp gradients, whatever n is. False candidates only cost time.
 */
import { compress, type SparseMatrix } from '../linalg/sparse.js';
import { clamp, randomSigned } from '../linalg/vector.js';
import type { Differentiable } from './evaluator.js';
import { lagrangianGradient } from './lagrangian-gradient.js';
import { nearbyPoint } from './nearby.js';

/** Each is at most 31, so that a set of residues fits one integer. Their product is about 1.7e10. */
const MODULI = [31, 29, 27, 25, 23, 19, 16];
/** Moduli are added until their product is this many times n, which weeds out false candidates. */
const REDUNDANCY = 200;
const PROBE_RADIUS = 1e-2;
/** A pattern with more entries a row than this, on average, is not worth differencing. */
const MOST_ENTRIES_PER_ROW = 30;
const MOST_TESTS_PER_ROW = 3000;

/** The lower triangle's pattern, or undefined if it is not sparse. Changes of the gradient below `noise` are ignored. */
export function probeHessianPattern(
  problem: Differentiable,
  centre: Float64Array,
  noise: number,
): SparseMatrix | undefined {
  const { n, m, lower, upper } = problem;
  const random = randomSigned(n);
  const gradientAt = lagrangianGradient(problem);
  const [x, moved, shifted, base, g] = Array.from({ length: 5 }, () => new Float64Array(n));
  const multipliers = Float64Array.from({ length: m }, () => 1 + random() / 2);
  nearbyPoint(problem, centre, PROBE_RADIUS, random, x);
  nearbyPoint(problem, x, PROBE_RADIUS, random, moved);
  gradientAt(x, 1, multipliers, base);

  const residues: Int32Array[] = [];
  for (let product = 1; product < REDUNDANCY * n && residues.length < MODULI.length;) {
    const modulus = MODULI[residues.length];
    const changed = new Int32Array(n);
    let changes = 0;
    for (let r = 0; r < Math.min(modulus, n); r++) {
      shifted.set(x);
      for (let i = r; i < n; i += modulus) shifted[i] = clamp(moved[i], lower[i], upper[i]);
      gradientAt(shifted, 1, multipliers, g);
      for (let k = 0; k < n; k++) {
        if (Math.abs(g[k] - base[k]) <= noise) continue;
        changed[k] |= 1 << r;
        changes++;
      }
    }
    if (changes > (modulus * n) / 2 && residues.length === 0) return undefined;
    residues.push(changed);
    product = modulus >= n ? Infinity : product * modulus;
  }
  return decode(residues, n);
}

/** Lists the pairs (k, i), i ≤ k, that every modulus allows in both directions. */
function decode(residues: readonly Int32Array[], n: number): SparseMatrix | undefined {
  const capacity = (MOST_ENTRIES_PER_ROW * n) >> 1;
  const [row, column] = [new Int32Array(capacity), new Int32Array(capacity)];
  let count = 0;
  let budget = MOST_TESTS_PER_ROW * n;

  /** Extends i, known modulo `stride`, by the modulus at `level`. */
  function extend(k: number, i: number, stride: number, level: number): void {
    if (level === residues.length) {
      const mirrored = residues.every((changed, l) => (changed[i] >> (k % MODULI[l])) & 1);
      if (mirrored && i < k && count < capacity) [row[count], column[count++]] = [k, i];
      return;
    }
    const modulus = MODULI[level];
    const allowed = residues[level][k];
    for (let t = 0, candidate = i; t < modulus && candidate < k && budget-- > 0; t++, candidate += stride) {
      if ((allowed >> (candidate % modulus)) & 1) extend(k, candidate, stride * modulus, level + 1);
    }
  }

  for (let k = 0; k < n && count < capacity; k++) {
    row[count] = column[count++] = k;
    extend(k, 0, 1, 0);
  }
  return count < capacity && budget > 0 ? compress(n, n, row, column, count).matrix : undefined;
}

export function densePattern(n: number): SparseMatrix {
  const rowStart = Int32Array.from({ length: n + 1 }, (_, i) => (i * (i + 1)) / 2);
  const column = new Int32Array(rowStart[n]);
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) column[rowStart[i] + j] = j;
  return { rows: n, columns: n, rowStart, column, values: new Float64Array(column.length) };
}
