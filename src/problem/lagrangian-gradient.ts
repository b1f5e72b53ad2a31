import { addTransposeProduct } from '../linalg/sparse.js';
import { addScaled, scale } from '../linalg/vector.js';
import type { Differentiable } from './evaluator.js';

/** out = weight·∇f(x) + J(x)ᵀ·multipliers */
export type LagrangianGradient = (
  x: Float64Array,
  weight: number,
  multipliers: Float64Array,
  out: Float64Array,
) => void;

export function lagrangianGradient(problem: Differentiable): LagrangianGradient {
  const product = new Float64Array(problem.jacobian ? 0 : problem.n);
  const wanted = new Uint8Array(problem.m);
  return (x, weight, multipliers, out) => {
    if (weight === 0) out.fill(0);
    else problem.gradient(x, out);
    scale(out, weight);
    let contributing = 0;
    for (let j = 0; j < wanted.length; j++) contributing += wanted[j] = multipliers[j] === 0 ? 0 : 1;
    if (contributing === 0) return;
    if (problem.jacobian) return addTransposeProduct(problem.jacobian(x, wanted), multipliers, out);
    problem.jacobianTransposeProduct?.(x, multipliers, product);
    addScaled(out, 1, product);
  };
}
