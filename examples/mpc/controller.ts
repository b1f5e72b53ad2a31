/** Model predictive control: plan from the present state, apply the first control, and plan again from the last plan. */
import { type Result, solve, type WarmStart } from 'auglag';
import { advance, HORIZON, PER_STEP, planner, type State } from './oscillator.js';

const INITIAL_STATE: State = { position: -2, velocity: 4 };

export interface Tick {
  readonly time: number;
  readonly state: State;
  readonly control: number;
  readonly plan: Result;
  /** All the work of the tick, from the new state to the control. */
  readonly seconds: number;
}

/** The first tick is solved cold, and the others warm. `disturbance` gives a force that the plans do not know of. */
export function* control(steps: number, ticks: number, disturbance: () => number): Generator<Tick> {
  const dt = HORIZON / steps;
  const { model, position, velocity, controls } = planner(steps, INITIAL_STATE);
  let state = INITIAL_STATE;
  let plan: Result | undefined;
  for (let tick = 0; tick < ticks; tick++) {
    const began = performance.now();
    position.value = state.position;
    velocity.value = state.velocity;
    const result = solve(model, { warmStart: plan && oneStepOn(plan) });
    if (!result.feasible) throw new Error(`No plan at tick ${tick}. ${result.message}`);
    const first = result.value(controls[0]);
    plan = result;
    yield { time: tick * dt, state, control: first, plan, seconds: (performance.now() - began) / 1000 };
    state = advance(state, first + disturbance(), dt);
  }
}

/** The plan without its first step, and with its last step twice. */
function oneStepOn({ x, multipliers }: Result): WarmStart {
  return {
    x: x.slice().copyWithin(0, PER_STEP.variables),
    multipliers: multipliers.slice().copyWithin(0, PER_STEP.constraints),
  };
}
