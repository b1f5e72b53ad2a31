import { emptyMatrix } from '../linalg/sparse.js';
import type { Differentiable } from './evaluator.js';
import { gradientNoise } from './first-differences.js';
import { differencedProduct, FormedHessian, LARGEST_DENSE } from './second-differences.js';

const NOISE_MARGIN = 100;

export interface SecondDerivativeNeeds {
  /** The first derivatives are differences themselves. */
  readonly noisy: boolean;
  /** Nothing will be factorised. */
  readonly matrixFree: boolean;
  /** The user chose a factorising method, so even a large problem that offers products should have a matrix. */
  readonly matrixWanted: boolean;
  readonly differencedProducts: boolean;
}

/**
 * Completes the second derivatives. The result has `hessian` if a matrix is given or worth forming, and
 * `hessianProduct` unless products should be taken with that matrix.
 */
export function withSecondDerivatives(
  inner: Differentiable,
  x: Float64Array,
  needs: SecondDerivativeNeeds,
): Differentiable {
  const given = needs.differencedProducts ? undefined : inner.hessianProduct;
  if (inner.hessian && !needs.differencedProducts) return { ...inner, hessianProduct: undefined };
  const hessianProduct = given ?? differencedProduct(inner, needs.noisy);
  // Whoever gives products for a large problem does so because its matrix is too dear.
  const tooDear = !!inner.hessianProduct && inner.n > LARGEST_DENSE && !needs.matrixWanted;
  if (inner.hessian || needs.matrixFree || tooDear || !inner.jacobian) return { ...inner, hessianProduct };

  // Planning costs gradients, so it waits for the first call, when limits and interruptions are watched.
  let formed: FormedHessian | undefined;
  let planned = false;
  const unavailable = { ...emptyMatrix(inner.n, inner.n), values: Float64Array.of(NaN) };
  return {
    ...inner,
    hessianProduct,
    hessian(at, weight, multipliers) {
      if (!planned) {
        const size = needs.noisy ? Math.max(1, Math.abs(inner.values(x, new Float64Array(inner.m)))) : 0;
        formed = FormedHessian.plan(inner, hessianProduct, x, NOISE_MARGIN * gradientNoise(x, size));
        planned = true;
      }
      return formed?.evaluate(at, weight, multipliers) ?? unavailable;
    },
  };
}
