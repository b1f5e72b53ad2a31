/** Unit spheres in a ball (13.6)-(13.8): minimise the overlaps of the centres t subject to ‖tᵢ‖² ≤ (R − 1)². */
import type { Problem } from 'auglag';
import { uniformRandom } from '../support/random.js';
import { Cubes } from './cubes.js';
import { Overlaps } from './overlaps.js';

export const SPHERE_RADIUS = 1;
export const BOOK_SEED = 123456;

/** The Hessian is given only by its products, so no matrix is ever formed or factorised. */
export function spheresInBall(count: number, ballRadius: number, seed: number = BOOK_SEED): Problem {
  const random = uniformRandom(seed);
  const overlaps = new Overlaps(count, 2 * SPHERE_RADIUS, 2 * ballRadius);
  const centres = new Float64Array(3 * count).map(() => ballRadius * (2 * random() - 1));
  return {
    // Numbering the spheres by place keeps neighbours near each other in memory.
    start: new Cubes(count, 2 * SPHERE_RADIUS, 2 * ballRadius).sort(centres).slice(),
    objective: (t) => overlaps.value(t),
    gradient: (t, g) => overlaps.addGradient(t, g),
    constraints: {
      count,
      upper: (ballRadius - SPHERE_RADIUS) ** 2,
      values(t, c) {
        for (let i = 0; i < count; i++) c[i] = t[3 * i] ** 2 + t[3 * i + 1] ** 2 + t[3 * i + 2] ** 2;
      },
      jacobian(t, J) {
        for (let i = 0; i < count; i++) for (let k = 3 * i; k < 3 * i + 3; k++) J.add(i, k, 2 * t[k]);
      },
    },
    hessianProduct(t, weight, multipliers, v, out) {
      for (let i = 0; i < count; i++) for (let k = 3 * i; k < 3 * i + 3; k++) out[k] = 2 * multipliers[i] * v[k];
      overlaps.addHessianProduct(t, weight, v, out);
    },
  };
}
