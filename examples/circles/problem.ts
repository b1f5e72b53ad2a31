/**
 * Problem (10.27) of Birgin & Martínez (2014): the rectangle of least area that holds p circles of radii 1, …, p.
 * x = (x₀, y₀, …, x_{p−1}, y_{p−1}, w, h), with the rectangle centred at the origin. The constraints keep each pair of
 * circles apart, and then every circle off the left, the right, the bottom and the top side.
 */
import type { AlgencanParameters } from 'auglag/algencan';
import { uniformRandom } from '../support/random.js';

export const BOOK_SEED = 654321;
const FIRST_SIDE = 10;
const SIDES = 4;

export type Circles = AlgencanParameters &
  Required<Pick<AlgencanParameters, 'n' | 'm' | 'fsub' | 'gsub' | 'hsub' | 'csub' | 'jacsub' | 'hcsub'>>;

export const radius = (circle: number): number => circle + 1;

/** The book's main program and its six subroutines. */
export function circles(p: number, seed: number = BOOK_SEED): Circles {
  const pairs: [number, number][] = [];
  for (let i = 0; i < p; i++) for (let j = i + 1; j < p; j++) pairs.push([i, j]);
  // Each is radius − x[size]/2 + sign·x[centre] ≤ 0.
  const walls = Array.from({ length: SIDES * p }, (_, k) => {
    const [side, circle] = [Math.floor(k / p), k % p];
    const axis = side < 2 ? 0 : 1;
    return { circle, centre: 2 * circle + axis, size: 2 * p + axis, sign: side % 2 === 0 ? -1 : 1 };
  });
  const n = 2 * p + 2;
  const m = pairs.length + walls.length;
  const [w, h] = [n - 2, n - 1];
  const random = uniformRandom(seed);

  return {
    n,
    x: Array.from({ length: n }, (_, i) => (i < w ? FIRST_SIDE * random() - FIRST_SIDE / 2 : FIRST_SIDE)),
    l: Array.from({ length: n }, (_, i) => (i < w ? -1e20 : 0)),
    u: 1e20,
    m,
    equatn: false,
    linear: Array.from({ length: m }, (_, ind) => ind >= pairs.length),
    epsfeas: 1e-8,
    epsopt: 1e-8,
    // As in the book, the test for infeasibility and the acceleration are off.
    efstain: 1e20,
    eostain: -1e20,
    efacc: -1e20,
    eoacc: -1e20,

    fsub: (x) => x[w] * x[h],
    gsub(x, g) {
      g[w] = x[h];
      g[h] = x[w];
    },
    hsub: (_x, hessian) => hessian.add(h, w, 1),
    csub(x, ind) {
      if (ind >= pairs.length) {
        const { circle, centre, size, sign } = walls[ind - pairs.length];
        return radius(circle) - x[size] / 2 + sign * x[centre];
      }
      const [i, j] = pairs[ind];
      return (radius(i) + radius(j)) ** 2 - (x[2 * i] - x[2 * j]) ** 2 - (x[2 * i + 1] - x[2 * j + 1]) ** 2;
    },
    jacsub(x, ind, jc) {
      if (ind >= pairs.length) {
        const { centre, size, sign } = walls[ind - pairs.length];
        jc.add(size, -1 / 2);
        jc.add(centre, sign);
        return;
      }
      const [i, j] = pairs[ind];
      for (let axis = 0; axis < 2; axis++) {
        const gap = x[2 * i + axis] - x[2 * j + axis];
        jc.add(2 * i + axis, -2 * gap);
        jc.add(2 * j + axis, 2 * gap);
      }
    },
    // Never called for the linear constraints.
    hcsub(_x, ind, hc) {
      const [i, j] = pairs[ind];
      for (let axis = 0; axis < 2; axis++) {
        hc.add(2 * i + axis, 2 * i + axis, -2);
        hc.add(2 * j + axis, 2 * j + axis, -2);
        hc.add(2 * j + axis, 2 * i + axis, 2);
      }
    },
  };
}
