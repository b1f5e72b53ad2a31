import { describe, expect, it } from 'vitest';
import { circles, DISC, disc, discWith, distance, infeasible, run } from './fixtures.js';

const SKIP = 'SKIP-ACCELERATION-PROCESS';
const TRUNCATED = 'TRUNCATED-NEWTON-LINE-SEARCH-INNER-SOLVER';

function solved(parameters, ...vparam) {
  const result = run(parameters, ...vparam);
  expect(result.inform).toBe(0);
  expect(distance(result.x, DISC.x)).toBeLessThan(1e-5);
  return result;
}

describe('the acceleration', () => {
  const steps = (...args) => solved(...args).count('acceleration steps');
  const early = { ...disc, x: [-1.5, -1.2, 0.4], lambda: [1, 1, 0] };
  const thresholds = (value) => [`ACC-FEASIBILITY-THRESHOLD ${value}`, `ACC-OPTIMALITY-THRESHOLD ${value}`];

  it('is skipped by its keyword, or by two negative thresholds', () => {
    expect(steps(disc)).toBeGreaterThan(0);
    expect(steps(disc, SKIP)).toBe(0);
    expect(steps({ ...disc, efacc: -1, eoacc: -1 })).toBe(0);
    expect(steps({ ...disc, efacc: -1 })).toBeGreaterThan(0);
    expect(steps(disc, ...thresholds(-1))).toBe(0);
  });

  it('starts at iteration 0 when both thresholds allow', () => {
    expect(solved(early, ...thresholds('1d20')).count('outer iterations')).toBe(0);
    for (const one of thresholds('1d20')) expect(solved(early, one).count('outer iterations')).toBeGreaterThan(0);
  });

  it('keeps to its limit', () => {
    const last = solved(early, ...thresholds('1d20'), 'ACCELERATION-PROCESS-ITERATIONS-LIMIT 1').table.at(-1);
    expect(Number(last[10])).toBeGreaterThan(0);
    expect(last[11]).toBe(last[10]);
  });

  it('may take more than ten steps when its limit allows', () => {
    // Newton's method only halves the distance to a double root.
    const root = { x: [1], equatn: [true], fcsub: (x, c) => ((c[0] = x[0] ** 2), 0), efacc: 1e20, eoacc: 1e20 };
    expect(run(root).count('outer iterations')).toBeGreaterThan(0);
    expect(run(root, 'ACCELERATION-PROCESS-ITERATIONS-LIMIT 30').count('outer iterations')).toBe(0);
  });

  it('has a linear solver of its own', () => {
    const keyword = 'LINEAR-SYSTEMS-SOLVER-IN-ACCELERATION-PROCESS';
    expect(solved(disc, `${keyword} LDL`).said('last linear solver')).toBe('ldl');
    expect(solved(disc, `${keyword} MA57 MC64`).said('last linear solver')).toBe('multifrontal');
  });
});

describe('inner solvers', () => {
  const kinds = (...vparam) =>
    solved(disc, 'ITERATIONS-OUTPUT-DETAIL 2', ...vparam).text.match(/(?<=: )\S+(?= step$)/gm);

  it('takes the steps that were asked for', () => {
    expect(kinds()).toContain('trust-region');
    expect(kinds(TRUNCATED, 'TRUST-REGIONS-INNER-SOLVER')).toContain('trust-region');
    expect(kinds('NEWTON-LINE-SEARCH-INNER-SOLVER')).toContain('newton');
    expect(kinds(TRUNCATED).filter((kind) => kind !== 'spectral' && kind !== 'truncated-newton')).toEqual([]);
  });

  it('warns when products rule out the solver that was asked for', () => {
    const { text } = solved(discWith('fcsub', 'gjacpsub'), 'NEWTON-LINE-SEARCH-INNER-SOLVER');
    expect(text).toContain('Warning: the newton solver needs matrices');
  });

  it.each([
    [['TRUST-REGIONS-INNER-SOLVER ma57'], /multifrontal/],
    [['LINEAR-SYSTEMS-SOLVER-IN-TRUST-REGIONS LDL', 'LINEAR-SYSTEMS-SOLVER-IN-NEWTON-LINE-SEARCH MA57'], /ldl/],
    [['NEWTON-LINE-SEARCH-INNER-SOLVER MA97 MC30'], /multifrontal/],
    [['NEWTON-LINE-SEARCH-INNER-SOLVER MA86 NONE'], /cholmod|multifrontal/],
    [['NEWTON-LINE-SEARCH-INNER-SOLVER', 'LINEAR-SYSTEMS-SOLVER-IN-NEWTON-LINE-SEARCH LDL'], /ldl/],
    [[TRUNCATED], /none/],
  ])('factorises as %j says', (vparam, backEnd) => {
    expect(solved(disc, SKIP, ...vparam).said('last linear solver')).toMatch(backEnd);
  });

  it.each([[TRUNCATED], ['MATRIX-VECTOR-PRODUCT-IN-TRUNCATED-NEWTON-LS']])('takes the product from %s', (keyword) => {
    const [exact, quotient, model] = ['TRUEHP', 'INCREMENTAL-QUOTIENT', 'HAPPRO'].map((product) =>
      solved(disc, SKIP, TRUNCATED, `${keyword} ${product}`),
    );
    const gradientsPerStep = (result) => result.count('gsub') / result.count('inner iterations');
    expect(exact.count('hsub')).toBeGreaterThan(quotient.count('hsub') + 3);
    expect(exact.count('hsub')).toBeGreaterThan(model.count('hsub') + 3);
    expect(gradientsPerStep(quotient)).toBeGreaterThan(gradientsPerStep(model));
  });
});

describe('reformulations', () => {
  const width = (result) => result.said('x').split(' ').length;
  const VECTORS = 'ITERATIONS-OUTPUT-DETAIL 40';

  it('keeps fixed variables', () => {
    const fixed = { ...disc, l: [-1e20, -1e20, 0.5], u: [1e20, 1e20, 0.5] };
    expect(width(solved(fixed, VECTORS))).toBe(2);
    expect(width(solved(fixed, VECTORS, 'FIXED-VARIABLES-REMOVAL-AVOIDED'))).toBe(3);
  });

  it('adds slacks, and hides them from the answer', () => {
    const result = solved(disc, VECTORS, 'ADD-SLACKS');
    expect([width(result), result.x.length]).toEqual([5, 3]);
    expect(distance(result.lambda, DISC.lambda)).toBeLessThan(1e-5);
  });

  it('avoids scaling', () => {
    const ratio = ({ table }) => table[0][4] / table[0][2];
    expect(ratio(solved(disc))).toBeCloseTo(DISC.sf, 6);
    expect(ratio(solved(disc, 'OBJECTIVE-AND-CONSTRAINTS-SCALING-AVOIDED'))).toBe(1);
  });

  it('ignores the objective, which is then evaluated once or need not be coded', () => {
    const result = run(disc, 'IGNORE-OBJECTIVE-FUNCTION');
    expect([result.inform, result.count('fsub'), result.count('gsub'), result.count('hsub')]).toEqual([0, 1, 0, 0]);
    expect(result.cnorm).toBeLessThanOrEqual(1e-8);
    expect(result.f).toBe(disc.fsub(result.x));
    expect(result.f).toBeGreaterThan(DISC.f + 1);
    expect(run({ ...disc, fsub: undefined }, 'IGNORE-OBJECTIVE-FUNCTION')).toMatchObject({ inform: 0, f: 0 });
  });
});

describe('limits, penalties and tolerances', () => {
  it('limits the outer iterations', () => {
    expect(run(circles(3), 'OUTER-ITERATIONS-LIMIT 2')).toMatchObject({ inform: 3, table: { length: 3 } });
    expect([...run(disc, 'OUTER-ITERATIONS-LIMIT 0').x]).toEqual(disc.x);
  });

  it('limits the inner iterations', () => {
    const { table } = run(circles(3), 'INNER-ITERATIONS-LIMIT 2', 'OUTER-ITERATIONS-LIMIT 3');
    expect(table.map((cells) => cells[9])).toEqual(['0', '2M', '4M', '6M']);
  });

  it('sets the first penalty and the largest', () => {
    expect(Number(solved(disc, 'PENALTY-PARAMETER-INITIAL-VALUE 1.2d3').table[1][1])).toBe(1200);
    const { inform, table } = run({ ...infeasible, eostain: -1 }, 'LARGEST-PENALTY-PARAMETER-ALLOWED 1d3');
    expect([inform, table.at(-2)[1] <= 1e3, table.at(-1)[1] > 1e3]).toEqual([2, true, true]);
  });

  it('overrides the tolerances of a solution', () => {
    const loose = run({ ...disc, epsfeas: 1e-12 }, SKIP, 'FEASIBILITY-TOLERANCE 1d-1');
    expect([loose.inform, loose.cnorm > 1e-8, loose.cnorm <= 0.1]).toEqual([0, true, true]);
    const rough = run({ x: [1], fsub: (x) => x[0] ** 4, epsopt: 1e-12 }, 'OPTIMALITY-TOLERANCE 5');
    expect([rough.inform, rough.x[0]]).toEqual([0, 1]);
  });

  it('overrides the tolerances of an infeasible point', () => {
    expect(run(infeasible, 'STAINF-FEASIBILITY-TOLERANCE 3').inform).toBe(2);
    expect(run(infeasible, 'STAINF-OPTIMALITY-TOLERANCE -1').inform).toBe(2);
  });
});
