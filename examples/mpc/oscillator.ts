/**
 * The van der Pol oscillator x' = y, y' = u − x − (x² − 1)·y, to be brought to rest by a control |u| ≤ 1. A plan of N
 * Euler steps minimises (Δt/2) Σ (xᵢ² + yᵢ² + uᵢ²). The present state is a parameter, so the model is built once.
 */
import { Model, type Parameter, type Variable } from 'auglag';

export const MAX_CONTROL = 1;
/** The time that a plan covers. */
export const HORIZON = 5;

export interface State {
  readonly position: number;
  readonly velocity: number;
}

export interface Planner {
  readonly model: Model;
  readonly position: Parameter;
  readonly velocity: Parameter;
  readonly controls: Variable[];
}

/** Each step has this many variables and this many constraints, and they are added in the order of time. */
export const PER_STEP = { variables: 3, constraints: 2 } as const;

export function planner(steps: number, state: State): Planner {
  const dt = HORIZON / steps;
  const model = new Model();
  const position = model.parameter(state.position, { name: 'position' });
  const velocity = model.parameter(state.velocity, { name: 'velocity' });
  const controls: Variable[] = [];
  let [x, y]: (Parameter | Variable)[] = [position, velocity];
  for (let i = 0; i < steps; i++) {
    const u = model.variable({ lower: -MAX_CONTROL, upper: MAX_CONTROL });
    const [nextX, nextY] = model.variables(2);
    model.subjectTo`${nextX} == ${x} + ${dt} * ${y}`;
    model.subjectTo`${nextY} == ${y} + ${dt} * (${u} - ${x} - (${x}^2 - 1) * ${y})`;
    model.minimize`${dt / 2} * (${nextX}^2 + ${nextY}^2 + ${u}^2)`;
    controls.push(u);
    [x, y] = [nextX, nextY];
  }
  return { model, position, velocity, controls };
}

/** The state after `dt` under a constant control, by the midpoint rule: the plant is not quite what the plan assumes. */
export function advance(state: State, control: number, dt: number): State {
  const move = ({ position: x, velocity: y }: State, time: number): State => ({
    position: state.position + time * y,
    velocity: state.velocity + time * (control - x - (x * x - 1) * y),
  });
  return move(move(state, dt / 2), dt);
}
