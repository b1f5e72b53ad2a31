/**
 * Steers a Van der Pol oscillator from (x, y) = (−2, 4) over one unit of time, by Euler steps:
 *
 *   minimise ½∫(x² + y² + u²) dt   subject to   x′ = y,   y′ = u − x − (x² − 1)·y.
 */
import { expr, Model, type Operand, type Variable } from 'auglag';

export const INITIAL = { x: -2, y: 4 } as const;

export interface ControlSetup {
  readonly steps: number;
  /** `sum` adds the cost up in the objective (13.13); `state` gathers it in a third state z (13.14). */
  readonly cost: 'sum' | 'state';
  /** |u| ≤ maxControl */
  readonly maxControl?: number;
  /** y ≥ minVelocity */
  readonly minVelocity?: number;
}

export interface ControlModel {
  readonly model: Model;
  /** The states at steps 0 to N. */
  readonly x: Operand[];
  readonly y: Operand[];
  /** The control at steps 0 to N − 1. */
  readonly u: Variable[];
}

export function controlModel({ steps, cost, maxControl = Infinity, minVelocity }: ControlSetup): ControlModel {
  const model = new Model();
  const dt = 1 / steps;
  const u = model.variables(steps, { name: 'u', lower: -maxControl, upper: maxControl });
  const x = [INITIAL.x, ...model.variables(steps, { name: 'x' })];
  const y = [INITIAL.y, ...model.variables(steps, { name: 'y', lower: minVelocity })];
  const z = cost === 'state' ? [0, ...model.variables(steps, { name: 'z' })] : undefined;

  for (let i = 0; i < steps; i++) {
    model.subjectTo`${x[i + 1]} == ${x[i]} + ${dt} * ${y[i]}`;
    model.subjectTo`${y[i + 1]} == ${y[i]} + ${dt} * (${u[i]} - ${x[i]} - (${x[i]}^2 - 1) * ${y[i]})`;
    const stepCost = expr`${dt / 2} * (${x[i]}^2 + ${y[i]}^2 + ${u[i]}^2)`;
    if (z) model.subjectTo`${z[i + 1]} == ${z[i]} + ${stepCost}`;
    else model.minimize(stepCost);
  }
  if (z) model.minimize(z[steps]);
  return { model, x, y, u };
}
