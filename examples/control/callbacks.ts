/** The unbounded problem of model.ts with derivatives written by hand, to show what that takes. */
import type { Problem } from 'auglag';
import { type ControlSetup, INITIAL } from './model.js';

/** Step i owns the variables uᵢ, xᵢ₊₁, yᵢ₊₁ and, with a cost state, zᵢ₊₁; and one row for each state. */
export function controlCallbacks({ steps, cost }: Pick<ControlSetup, 'steps' | 'cost'>): Problem {
  const dt = 1 / steps;
  const hasZ = cost === 'state';
  const states = hasZ ? 3 : 2;
  const width = states + 1;
  // The places of step i's values. The states of step 0 are constants, and have none.
  const U = (i: number): number => width * i;
  const X = (i: number): number => width * (i - 1) + 1;
  const Y = (i: number): number => width * (i - 1) + 2;
  const Z = (i: number): number => width * (i - 1) + 3;
  const xAt = (v: Float64Array, i: number): number => (i > 0 ? v[X(i)] : INITIAL.x);
  const yAt = (v: Float64Array, i: number): number => (i > 0 ? v[Y(i)] : INITIAL.y);
  const stepCost = (v: Float64Array, i: number): number => (dt / 2) * (xAt(v, i) ** 2 + yAt(v, i) ** 2 + v[U(i)] ** 2);

  return {
    start: new Float64Array(width * steps),
    objective(v) {
      if (hasZ) return v[Z(steps)];
      let total = 0;
      for (let i = 0; i < steps; i++) total += stepCost(v, i);
      return total;
    },
    gradient(v, g) {
      if (hasZ) g[Z(steps)] = 1;
      else for (let k = 0; k < X(steps); k++) g[k] = dt * v[k];
    },
    constraints: {
      count: states * steps,
      lower: 0,
      upper: 0,
      values(v, c) {
        for (let i = 0, row = 0; i < steps; i++, row += states) {
          const x = xAt(v, i);
          const y = yAt(v, i);
          c[row] = v[X(i + 1)] - x - dt * y;
          c[row + 1] = v[Y(i + 1)] - y - dt * (v[U(i)] - x - (x * x - 1) * y);
          if (hasZ) c[row + 2] = v[Z(i + 1)] - (i > 0 ? v[Z(i)] : 0) - stepCost(v, i);
        }
      },
      jacobian(v, J) {
        for (let i = 0, row = 0; i < steps; i++, row += states) {
          J.add(row, X(i + 1), 1);
          J.add(row + 1, Y(i + 1), 1);
          J.add(row + 1, U(i), -dt);
          if (hasZ) {
            J.add(row + 2, Z(i + 1), 1);
            J.add(row + 2, U(i), -dt * v[U(i)]);
          }
          if (i === 0) continue;
          const x = v[X(i)];
          const y = v[Y(i)];
          J.add(row, X(i), -1);
          J.add(row, Y(i), -dt);
          J.add(row + 1, X(i), dt * (1 + 2 * x * y));
          J.add(row + 1, Y(i), dt * (x * x - 1) - 1);
          if (hasZ) {
            J.add(row + 2, X(i), -dt * x);
            J.add(row + 2, Y(i), -dt * y);
            J.add(row + 2, Z(i), -1);
          }
        }
      },
    },
    hessian(v, weight, multipliers, H) {
      for (let i = 0, row = 0; i < steps; i++, row += states) {
        const ofCost = dt * (hasZ ? -multipliers[row + 2] : weight);
        const ofDamping = 2 * dt * multipliers[row + 1];
        H.add(U(i), U(i), ofCost);
        if (i === 0) continue;
        H.add(X(i), X(i), ofCost + ofDamping * v[Y(i)]);
        H.add(Y(i), X(i), ofDamping * v[X(i)]);
        H.add(Y(i), Y(i), ofCost);
      }
    },
  };
}
