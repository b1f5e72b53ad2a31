import { solve } from 'auglag';
import { describe, expect, it } from 'vitest';
import { controlCallbacks } from '../../examples/control/callbacks.js';
import { controlModel } from '../../examples/control/model.js';

/** Runs the oscillator forward under a control, with nothing of the model. */
function simulate(u) {
  const dt = 1 / u.length;
  let [x, y, cost, slowest] = [-2, 4, 0, Infinity];
  for (const push of u) {
    cost += (dt * (x * x + y * y + push * push)) / 2;
    [x, y] = [x + dt * y, y + dt * (push - x - (x * x - 1) * y)];
    slowest = Math.min(slowest, y);
  }
  return { cost, slowest };
}

describe.each(['sum', 'state'] as const)('the control example with its cost as a %s', (cost) => {
  it.each([
    [10, 4.61386084, 7],
    [100, 5.44770916, 7],
    [1000, 5.53485896, 7],
    [3000, 5.5413, 4],
  ])('has the known cost at N = %i, as formulas and as callbacks', (steps, known, digits) => {
    for (const problem of [controlModel({ steps, cost }).model, controlCallbacks({ steps, cost })]) {
      const { status, objective } = solve(problem);
      expect(status).toBe('solved');
      expect(objective).toBeCloseTo(known, digits);
    }
  });

  it('has right derivatives in its callbacks', () => {
    const problem = controlCallbacks({ steps: 4, cost });
    const start = Array.from(problem.start, (_, k) => Math.sin(k + 1));
    expect(solve({ ...problem, start }, { checkDerivatives: true }).status).toBe('solved');
  });

  it('rides the bound on the control, where no small change helps', () => {
    const { model, u } = controlModel({ steps: 50, cost, maxControl: 1 });
    const result = solve(model);
    const best = result.value(u);
    expect(result.status).toBe('solved');
    expect(best[0]).toBeCloseTo(-1, 5);
    expect(Math.max(...best.map(Math.abs))).toBeLessThanOrEqual(1);
    expect(simulate(best).cost).toBeCloseTo(result.objective, 6);
    for (const [i, value] of best.entries()) {
      for (const moved of [Math.max(-1, value - 0.01), value + 0.01]) {
        expect(simulate(best.with(i, moved)).cost).toBeGreaterThan(result.objective - 1e-6);
      }
    }
  });

  it('keeps to a limit on a state', () => {
    const { model, u } = controlModel({ steps: 200, cost, maxControl: 1, minVelocity: 3 });
    const result = solve(model);
    const run = simulate(result.value(u));
    expect(result.status).toBe('solved');
    expect(run.slowest).toBeCloseTo(3, 5);
    expect(run.cost).toBeCloseTo(result.objective, 6);
  });

  it('finds that a weak control cannot hold the velocity up', () => {
    expect(solve(controlModel({ steps: 20, cost, maxControl: 0.1, minVelocity: 3.9 }).model).status).toBe('infeasible');
  });
});
