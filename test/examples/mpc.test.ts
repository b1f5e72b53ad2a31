import { expect, it } from 'vitest';
import { control } from '../../examples/mpc/controller.js';
import { MAX_CONTROL, planner } from '../../examples/mpc/oscillator.js';
import { type Result, solve } from '../../src/index.js';

const stepsOf = ({ iterations }: Result) => iterations.inner + iterations.acceleration;

it('brings the oscillator to rest, with warm plans that equal cold ones and take few steps', () => {
  const ticks = [...control(100, 300, () => 0)];
  expect(ticks.every(({ plan }) => plan.status === 'solved')).toBe(true);
  expect(Math.max(...ticks.map((tick) => Math.abs(tick.control)))).toBeCloseTo(MAX_CONTROL, 6);
  expect(Math.hypot(...Object.values(ticks[299].state))).toBeLessThan(0.01);
  let [warmSteps, coldSteps] = [0, 0];
  for (const { state, plan } of ticks.filter((_, k) => k % 20 === 10)) {
    const cold = solve(planner(100, state).model);
    expect(plan.objective).toBeCloseTo(cold.objective, 4);
    warmSteps += stepsOf(plan);
    coldSteps += stepsOf(cold);
  }
  expect(warmSteps).toBeLessThan(coldSteps / 2);
});
