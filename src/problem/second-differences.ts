/**
 * Missing second derivatives. With ∇𝓛 = weight·∇f + Jᵀ·multipliers, a product is one more gradient,
 *
 *   H·v ≈ (∇𝓛(x + h·v) − ∇𝓛(x)) / h,
 *
 * and the matrix is one product for each colour of its pattern. Errors here cost speed, never the truth of a status.
 */
import { multiplySymmetric, type SparseMatrix } from '../linalg/sparse.js';
import { clamp, equal, normInf, randomSigned } from '../linalg/vector.js';
import { type Colouring, colourColumns, recover } from './colouring.js';
import type { Differentiable } from './evaluator.js';
import { densePattern, probeHessianPattern } from './hessian-pattern.js';
import { lagrangianGradient } from './lagrangian-gradient.js';

type HessianProduct = NonNullable<Differentiable['hessianProduct']>;

const STEP_ON_EXACT_GRADIENTS = Math.sqrt(Number.EPSILON);
const STEP_ON_DIFFERENCED_GRADIENTS = 1e-4;
/** Up to this size the matrix is taken as dense; probing would cost more than it saves. */
const ALWAYS_DENSE = 24;
/** Up to this size a matrix that is not sparse is still formed, a column at a time. */
export const LARGEST_DENSE = 300;
const MOST_COLOURS = 64;
/** A formed matrix must reproduce one more product to this relative error, or its pattern is wrong. */
const PATTERN_CHECK = 1e-2;

/** Components that have no room ahead are differenced backwards, so that both points lie inside the bounds. */
export function differencedProduct(problem: Differentiable, noisy: boolean): HessianProduct {
  const { n, m, lower, upper, linearRows } = problem;
  const gradientAt = lagrangianGradient(problem);
  const [centre, base, ahead, behind, gradientBehind] = Array.from({ length: 5 }, () => new Float64Array(n));
  const [curved, centreMultipliers] = [new Float64Array(m), new Float64Array(m)];
  const relativeStep = noisy ? STEP_ON_DIFFERENCED_GRADIENTS : STEP_ON_EXACT_GRADIENTS;
  let centreWeight = NaN;

  return (x, weight, multipliers, v, out) => {
    let length = 0;
    for (let i = 0; i < n; i++) length = Math.max(length, Math.abs(v[i]) / Math.max(1, Math.abs(x[i])));
    if (!(length > 0)) return void out.fill(length);
    if (weight !== centreWeight || !equal(x, centre) || !equal(multipliers, centreMultipliers)) {
      for (let j = 0; j < m; j++) curved[j] = linearRows?.[j] ? 0 : multipliers[j];
      gradientAt(x, weight, curved, base);
      centre.set(x);
      centreMultipliers.set(multipliers);
      centreWeight = weight;
    }
    const h = relativeStep / length;
    let blocked = false;
    for (let i = 0; i < n; i++) {
      const forward = x[i] + h * v[i];
      const fits = forward >= lower[i] && forward <= upper[i];
      ahead[i] = fits ? forward : x[i];
      behind[i] = fits ? x[i] : clamp(x[i] - h * v[i], lower[i], upper[i]);
      blocked ||= !fits;
    }
    gradientAt(ahead, weight, curved, out);
    if (blocked) gradientAt(behind, weight, curved, gradientBehind);
    const reference = blocked ? gradientBehind : base;
    for (let i = 0; i < n; i++) out[i] = (out[i] - reference[i]) / h;
  };
}

/** Forms the Hessian from products, and notices when a probed pattern stops being true. */
export class FormedHessian {
  private readonly n: number;
  private readonly product: HessianProduct;
  private matrix: SparseMatrix;
  private colouring: Colouring;
  private products: Float64Array;
  private dense: boolean;
  private abandoned = false;
  private readonly seed: Float64Array;
  private readonly expected: Float64Array;
  private readonly formed: Float64Array;

  /** Undefined if the matrix is too large and too full to form. `noise` is the rounding error of a gradient. */
  static plan(
    problem: Differentiable,
    product: HessianProduct,
    x: Float64Array,
    noise: number,
  ): FormedHessian | undefined {
    const { n } = problem;
    const pattern = n > ALWAYS_DENSE ? probeHessianPattern(problem, x, noise) : undefined;
    const colouring = pattern && colourColumns(pattern, MOST_COLOURS);
    if (pattern && colouring) return new FormedHessian(product, pattern, colouring);
    return FormedHessian.dense(n, product);
  }

  static dense(n: number, product: HessianProduct): FormedHessian | undefined {
    return n <= LARGEST_DENSE ? new FormedHessian(product, densePattern(n), oneColourEach(n)) : undefined;
  }

  private constructor(product: HessianProduct, pattern: SparseMatrix, colouring: Colouring) {
    const n = (this.n = pattern.rows);
    this.product = product;
    this.matrix = pattern;
    this.colouring = colouring;
    this.dense = pattern.values.length === (n * (n + 1)) / 2;
    this.products = new Float64Array(n * colouring.count);
    [this.seed, this.expected, this.formed] = [new Float64Array(n), new Float64Array(n), new Float64Array(n)];
  }

  /** Once the pattern has failed on a large problem the values are NaN for good, and the solver turns to products. */
  evaluate(x: Float64Array, weight: number, multipliers: Float64Array): SparseMatrix {
    if (this.abandoned) return this.matrix;
    const { n, seed, colouring } = this;
    for (let c = 0; c < colouring.count; c++) {
      for (let i = 0; i < n; i++) seed[i] = colouring.colour[i] === c ? 1 : 0;
      this.product(x, weight, multipliers, seed, this.products.subarray(c * n, (c + 1) * n));
    }
    recover(this.matrix, colouring, this.products);
    if (this.dense || this.reproducesProduct(x, weight, multipliers)) return this.matrix;
    if (n > LARGEST_DENSE) {
      this.abandoned = true;
      this.matrix.values.fill(NaN);
      return this.matrix;
    }
    [this.matrix, this.colouring, this.products] = [densePattern(n), oneColourEach(n), new Float64Array(n * n)];
    this.dense = true;
    return this.evaluate(x, weight, multipliers);
  }

  private reproducesProduct(x: Float64Array, weight: number, multipliers: Float64Array): boolean {
    const { n, seed, expected, formed } = this;
    const random = randomSigned(n);
    for (let i = 0; i < n; i++) seed[i] = random();
    this.product(x, weight, multipliers, seed, expected);
    multiplySymmetric(this.matrix, seed, formed);
    const size = normInf(expected);
    for (let i = 0; i < n; i++) formed[i] -= expected[i];
    return !(normInf(formed) > PATTERN_CHECK * Math.max(size, PATTERN_CHECK));
  }
}

function oneColourEach(n: number): Colouring {
  return { count: n, colour: Int32Array.from({ length: n }, (_, i) => i) };
}
