/**
 * Missing first derivatives, by differences of second order that never leave the bounds:
 *
 *   central     F′ ≈ (F(x + h) − F(x − h)) / 2h
 *   one-sided   F′ ≈ (4F(x + h) − F(x + 2h) − 3F(x)) / 2h,   near a bound or where one side is undefined
 *
 * with h = ∛ε·max(1, |x|), lengthened when f is so large that its rounding would drown the difference.
 */
import { emptyMatrix, type SparseMatrix } from '../linalg/sparse.js';
import { clamp, equal, firstNonFinite } from '../linalg/vector.js';
import type { Differentiable, Evaluator } from './evaluator.js';
import { Triplets } from './triplets.js';

const RELATIVE_STEP = Math.cbrt(Number.EPSILON);
const LONGEST_RELATIVE_STEP = 1e-3;
/** The rounding error that a differenced gradient aims to stay below. */
const NOISE_TARGET = 1e-8;

export function lacksJacobian({ m, jacobian, jacobianProduct }: Evaluator): boolean {
  return m > 0 && !jacobian && !jacobianProduct;
}

/** The size below which a differenced gradient of f at x may be rounding error alone. */
export function gradientNoise(x: Float64Array, f: number): number {
  let noise = 0;
  for (let i = 0; i < x.length; i++) noise = Math.max(noise, (Number.EPSILON * Math.abs(f)) / stepAt(x[i], f, 1));
  return noise;
}

function stepAt(xi: number, f: number, width: number): number {
  const size = Math.min(Math.max(1, Math.abs(xi)), Math.max(width, Math.abs(xi)));
  return clamp((Number.EPSILON * Math.abs(f)) / NOISE_TARGET, RELATIVE_STEP * size, LONGEST_RELATIVE_STEP * size);
}

/** The values (c, f) at one point: f is the last entry. */
class Sample {
  readonly all: Float64Array;
  readonly c: Float64Array;
  constructor(m: number) {
    this.all = new Float64Array(m + 1);
    this.c = this.all.subarray(0, m);
  }
}

/** Differences f and c together, one variable at a time, since one call gives both. */
export class FirstDifferences {
  readonly gradient: Float64Array;
  jacobian: SparseMatrix;
  private readonly inner: Evaluator;
  private readonly entries: Triplets | undefined;
  private readonly x: Float64Array;
  private known = false;
  private readonly centre: Sample;
  private readonly near: Sample;
  private readonly far: Sample;
  private readonly slope: Float64Array;

  constructor(inner: Evaluator, withJacobian: boolean) {
    const { n, m } = (this.inner = inner);
    this.gradient = new Float64Array(n);
    this.jacobian = emptyMatrix(m, n);
    this.entries = withJacobian ? new Triplets('differences', m, n, false) : undefined;
    this.x = new Float64Array(n);
    [this.centre, this.near, this.far] = [new Sample(m), new Sample(m), new Sample(m)];
    this.slope = new Float64Array(m + 1);
  }

  /** Brings `gradient` and `jacobian` up to date. A fixed variable cannot move, so its column is 0. */
  update(x: Float64Array): this {
    if (this.known && equal(x, this.x)) return this;
    const { inner, centre, entries, slope } = this;
    const { n, m } = inner;
    this.known = false;
    this.x.set(x);
    centre.all[m] = inner.values(x, centre.c);
    entries?.begin();
    for (let i = 0; i < n; i++) {
      this.differentiate(i);
      this.gradient[i] = slope[m];
      if (entries) for (let j = 0; j < m; j++) if (slope[j] !== 0) entries.add(j, i, slope[j]);
    }
    if (entries) this.jacobian = entries.end();
    this.known = true;
    return this;
  }

  private differentiate(i: number): void {
    const { lower, upper, m } = this.inner;
    const xi = this.x[i];
    const [below, above] = [xi - lower[i], upper[i] - xi];
    if (below + above === 0) return void this.slope.fill(0);
    const h = stepAt(xi, this.centre.all[m], below + above);
    if (below >= h && above >= h && this.central(i, h)) return;
    const [forward, backward] = [Math.min(h, above / 2), -Math.min(h, below / 2)];
    const forwardFirst = forward >= -backward;
    if (!this.oneSided(i, forwardFirst ? forward : backward)) this.oneSided(i, forwardFirst ? backward : forward);
  }

  private central(i: number, h: number): boolean {
    const { near, far, slope } = this;
    const span = this.sample(i, h, near) - this.sample(i, -h, far);
    for (let j = 0; j < slope.length; j++) slope[j] = (near.all[j] - far.all[j]) / span;
    return firstNonFinite(slope) < 0;
  }

  private oneSided(i: number, h: number): boolean {
    if (h === 0) return false;
    const { centre, near, far, slope } = this;
    const [a, b] = [this.sample(i, h, near), this.sample(i, 2 * h, far)];
    for (let j = 0; j < slope.length; j++) {
      const [riseA, riseB] = [near.all[j] - centre.all[j], far.all[j] - centre.all[j]];
      slope[j] = a === 0 || a === b ? riseB / b : ((riseA * b) / a - (riseB * a) / b) / (b - a);
    }
    return firstNonFinite(slope) < 0;
  }

  /** Evaluates with variable i moved, and returns the move as rounding left it. */
  private sample(i: number, h: number, into: Sample): number {
    const { inner, x } = this;
    const xi = x[i];
    const moved = (x[i] = clamp(xi + h, inner.lower[i], inner.upper[i]));
    into.all[inner.m] = inner.values(x, into.c);
    x[i] = xi;
    return moved - xi;
  }
}

/** Supplies whichever of the gradient and the Jacobian is missing. */
export function withFirstDerivatives(inner: Evaluator): Differentiable {
  const none = inner.m === 0 ? emptyMatrix(0, inner.n) : undefined;
  const jacobian = none ? (): SparseMatrix => none : inner.jacobian;
  const missingJacobian = lacksJacobian(inner);
  if (inner.gradient && !missingJacobian) return { ...inner, gradient: inner.gradient, jacobian };
  const differences = new FirstDifferences(inner, missingJacobian);
  return {
    ...inner,
    gradient: inner.gradient ?? ((x, g) => g.set(differences.update(x).gradient)),
    jacobian: missingJacobian ? (x) => differences.update(x).jacobian : jacobian,
  };
}
