/**
 * The square of a sum of k variables has k² second derivatives, and k rows that share it have k² first derivatives.
 * Such an intermediate w = g(x) is lifted: w becomes a variable, and g(x) − w = 0 a row, which keeps both sparse.
 */
import type { Program } from './program.js';
import { PatternBuilder } from './sparse-product.js';

/** An intermediate is lifted once the entries that it causes, with those of the chain that leads to it, pass this. */
const MAX_ENTRIES = 1e6;
/** A gradient this short is never worth a variable and a row. */
const SHORT_GRADIENT = 32;
/** So many copies of a gradient are no blow-up, however long it is. */
const FREE_COPIES = 8;
/** Makes a chain of running sums break every few hundred links. */
const INHERITED_ENTRY_COST = 40;

/** For each intermediate, 1 if it should be lifted. */
export function chooseLifts(program: Program): Uint8Array {
  const { n, intermediates, linear } = program;
  const isLifted = new Uint8Array(intermediates);
  if (intermediates === 0 || n <= SHORT_GRADIENT) return isLifted;
  const { copies, isSquared } = measureUse(program);
  const cost = new Float64Array(n + intermediates);
  const gradients = new PatternBuilder(n + intermediates, n + intermediates);
  for (let i = 0; i < n; i++) gradients.finishUnitRow(i);
  for (let t = 0, place = n; t < intermediates; t++, place++) {
    gradients.addProduct(linear, t, gradients.rowStart, gradients.column.items, place);
    const size = gradients.rowLength;
    for (let k = linear.rowStart[t]; k < linear.rowStart[t + 1]; k++) {
      cost[place] = Math.max(cost[place], cost[linear.column[k]]);
    }
    if (size > SHORT_GRADIENT) {
      const inherited = Math.max(0, size - (linear.rowStart[t + 1] - linear.rowStart[t]));
      cost[place] += INHERITED_ENTRY_COST * inherited + size * size * isSquared[place];
      if (copies[place] > FREE_COPIES) cost[place] += size * copies[place];
    }
    if (cost[place] > MAX_ENTRIES) {
      isLifted[t] = 1;
      cost[place] = 0;
      gradients.finishUnitRow(place);
    } else {
      gradients.finishRow();
    }
  }
  return isLifted;
}

/** For each place: how many rows of derivatives copy its gradient, and whether that multiplies another long one. */
function measureUse({ n, linear, hessian }: Program): { copies: Int32Array; isSquared: Uint8Array } {
  const copies = new Int32Array(linear.columns);
  const isSquared = new Uint8Array(linear.columns);
  for (let k = 0; k < linear.column.length; k++) copies[linear.column[k]]++;
  for (let i = n; i < hessian.rows; i++) {
    for (let k = hessian.rowStart[i]; k < hessian.rowStart[i + 1]; k++) {
      const j = hessian.column[k];
      if (j < n) copies[i]++;
      else isSquared[i] = isSquared[j] = 1;
    }
  }
  return { copies, isSquared };
}
