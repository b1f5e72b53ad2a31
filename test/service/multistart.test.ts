import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { Model, multistart, solve, SolverPool } from '../../src/index.js';
import { startingPoint } from '../../src/service/starts.js';
import { bits, chain, himmelblau, job } from './fixtures.js';

const [one, three] = [1, 3].map((workers) => new SolverPool({ workers }));
afterAll(() => Promise.all([one.close(), three.close()]));

/** Two peaks, near −1 and (higher) near 1. */
function peaks(start = -1) {
  const model = new Model();
  const x = model.variable({ start });
  model.maximize`0.3 * ${x} - (${x}^2 - 1)^2`;
  return model;
}

describe('multistart', () => {
  it("finds Himmelblau's four minima", async () => {
    const { minima, statuses } = await multistart(himmelblau(), { starts: 40, seed: 1 });
    const known = [
      [-3.77931, -3.283186],
      [-2.805118, 3.131312],
      [3, 2],
      [3.584428, -1.848126],
    ];
    expect(minima.map(({ x }) => [...x]).sort((a, b) => a[0] - b[0])).toEqual(
      known.map((point) => point.map((value) => expect.closeTo(value, 4))),
    );
    expect([statuses.solved, minima.reduce((sum, { count }) => sum + count, 0)]).toEqual([40, 40]);
  });

  it('gives the same answer on any number of threads, and another for another seed', async () => {
    const search = async (pool: SolverPool, seed: number) =>
      (await pool.multistart(himmelblau(), { starts: 60, seed })).minima.map(bits);
    const serial = await search(one, 7);
    expect(await search(three, 7)).toEqual(serial);
    expect(await search(three, 7 + 2 ** 32)).not.toEqual(serial);
  });

  it('ranks the maxima of a model without bounds', async () => {
    const { best, minima } = await one.multistart(peaks());
    expect(minima.map(({ x }) => Math.round(x[0]))).toEqual([1, -1]);
    expect(best).toBe(minima[0]);
    expect((await one.multistart(peaks(), { radius: 0.1 })).minima).toHaveLength(1);
  });

  it('solves from a given point as a model that starts there does, and leaves the model as it was', async () => {
    const model = peaks();
    for (const start of [2, 0, -0.3]) {
      const { best } = await one.multistart(model, { starts: [[start]] });
      expect(bits(best)).toMatchObject(bits(solve(peaks(start))));
    }
    expect(bits(await one.solve(model))).toEqual(bits(solve(model)));
  });

  it('takes callbacks from a module', async () => {
    const { minima } = await one.multistart(job('wells'));
    expect(minima.map(({ x }) => Math.round(x[0]))).toEqual([-1, 1]);
  });

  it('prefers a feasible result, and otherwise the least violation', async () => {
    for (const [limit, status] of [
      [0, 'solved'],
      [-1, 'infeasible'],
    ] as const) {
      const model = new Model();
      const x = model.variable({ start: 1 });
      model.minimize`-${x}`;
      model.subjectTo`(${x}^2 - 1)^2 + 0.3 * ${x} <= ${limit}`;
      const { best, minima } = await one.multistart(model, { starts: 10, radius: 3 });
      expect([best.status, Math.round(best.x[0]), minima.length]).toEqual([status, -1, Number(limit === 0)]);
    }
  });

  it('stops as a whole', async () => {
    const aborted = await one.multistart(himmelblau(), { starts: 1e9, signal: AbortSignal.abort() });
    expect([aborted.best.status, aborted.statuses.aborted]).toEqual(['aborted', 1e9]);
    const late = await one.multistart(chain(20_000), { starts: 50, timeLimit: 0.1 });
    expect([late.best.status, late.statuses['time-limit']]).toEqual(['time-limit', 50]);
  });

  it.each([
    [himmelblau(), { starts: 0 }, /starts must be a whole number/],
    [himmelblau(), { starts: [] }, /starts/],
    [himmelblau(), { starts: [[1]] }, /must have length 2/],
    [himmelblau(), { seed: 0.5 }, /seed/],
    [himmelblau(), { start: 3 }, /did you mean "starts"/],
    [himmelblau(), { warmStart: { x: [1, 1] } }, /takes no warmStart/],
    [job('throw'), {}, /no such tariff/],
  ])('rejects bad input %#', async (bad, options, message) => {
    await expect(one.multistart(bad, options as never)).rejects.toThrow(message);
  });
});

describe('random starts', () => {
  it('lie within the bounds and the radius', () => {
    const number = fc.double({ min: -1e19, max: 1e19, noNaN: true });
    const side = (absent: number) => fc.option(number, { nil: absent });
    const radius = fc.option(fc.double({ min: 1e-3, max: 1e3, noNaN: true }), { nil: undefined });
    fc.assert(
      fc.property(side(-Infinity), side(Infinity), number, fc.maxSafeNat(), radius, (a, b, own, seed, radius) => {
        const [low, high] = [Math.min(a, b), Math.max(a, b)];
        const [start, lower, upper] = [own, low, high].map((value) => Float64Array.of(value));
        const [x] = startingPoint({ seed, index: 1, radius }, { start, lower, upper });
        const centre = Math.min(high, Math.max(low, own));
        return Number.isFinite(x) && x >= low && x <= high && Math.abs(x - centre) <= 2 * (radius ?? Infinity);
      }),
      { seed: 1 },
    );
  });

  it('fill the box evenly', () => {
    const box = { start: new Float64Array(2), lower: new Float64Array(2), upper: Float64Array.of(4, 4) };
    const cells = new Int32Array(16);
    for (let index = 0; index < 16_000; index++) {
      const [x, y] = startingPoint({ seed: 0, index }, box);
      cells[4 * Math.floor(x) + Math.floor(y)]++;
    }
    // Four standard deviations.
    for (const count of cells) expect(Math.abs(count - 1000)).toBeLessThan(125);
  });
});
