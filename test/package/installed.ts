// What must work however the package was installed.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { pathWith, root, run } from './commands.js';

export const INSTALL = ['npm', 'install', '--no-audit', '--no-fund', '--prefer-offline'];
export const tool = (name: string) => join(root, 'node_modules', '.bin', name);

/** No compiler and no CMake. */
export const bare = { PATH: pathWith('bare', (program) => ['node', 'npm', 'npx', 'sh'].includes(program)) };

/** The cost of consumer/control.mjs under these controls, by simulation. */
function simulate(controls: number[]): number {
  const dt = 5 / controls.length;
  let [x, v, cost] = [1, 0, 0];
  for (const u of controls) {
    cost += dt * (x * x + v * v + u * u);
    [x, v] = [x + dt * v, v + dt * ((1 - x * x) * v - x + u)];
  }
  return cost;
}

export function itWorksIn(home: string) {
  it('solves a control problem by LDL with no library of SuiteSparse, also on a worker and by the command', () => {
    const { blocking, threaded, controls, libraries } = JSON.parse(run(home, ['node', 'control.mjs'], bare));
    const best = simulate(controls);
    expect(blocking).toEqual({ status: 'solved', linearSolver: 'ldl', objective: expect.closeTo(best, 4) });
    for (const i of [0, 50, 150]) {
      for (const change of [-0.1, 0.1]) expect(simulate(controls.with(i, controls[i] + change))).toBeGreaterThan(best);
    }
    expect(threaded).toEqual(blocking);
    expect(libraries).toContain('auglag.node');
    expect(libraries.join()).not.toMatch(/cholmod|libamd|libldl|suitesparse|blas/);
    const printed = JSON.parse(run(home, ['npx', '--no', 'auglag', 'control.nl', '--json'], bare));
    expect(printed).toMatchObject({ status: 'solved', objective: expect.closeTo(best, 4) });
  });

  it("uses the system's CHOLMOD", () => {
    const { blocking, cholmod } = JSON.parse(run(home, ['node', 'control.mjs', 'cholmod'], bare));
    expect(cholmod).toMatchObject({ status: 'solved', objective: expect.closeTo(blocking.objective, 5) });
  });

  it('loads by require', () => {
    expect(JSON.parse(run(home, ['node', 'required.cjs'], bare))).toEqual({
      status: 'solved',
      x: [1, expect.closeTo(-2, 5)],
      algencan: 'function',
    });
  });

  it('has types for a strict TypeScript program', () => {
    const types = ['--types', 'node', '--typeRoots', join(root, 'node_modules', '@types')];
    const strict = ['--strict', '--exactOptionalPropertyTypes', '--module', 'nodenext', '--lib', 'es2022'];
    expect(run(home, [tool('tsc'), '--noEmit', ...strict, ...types, 'typed.mts'])).toBe('');
  });
}
