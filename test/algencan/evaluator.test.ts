import { describe, expect, it } from 'vitest';
import { allEleven, DISC, disc, discWith, distance, run } from './fixtures.js';

const VALUES = [['fsub', 'csub'], ['fcsub']];
const FIRST = [[], ['gsub'], ['jacsub'], ['gsub', 'jacsub'], ['gjacsub'], ['gjacpsub']];
const SECOND = [[], ['hsub', 'hcsub'], ['hlsub'], ['hlpsub']];
const COMBINATIONS = VALUES.flatMap((a) => FIRST.flatMap((b) => SECOND.map((c) => [...a, ...b, ...c].join(' '))));

function expectSolved(result) {
  expect(result.inform).toBe(0);
  expect(distance(result.x, DISC.x)).toBeLessThan(1e-6);
}

describe('combinations of subroutines', () => {
  it.each(COMBINATIONS)('solves with %s, and counts every call', (combination) => {
    const problem = discWith(...combination.split(' '));
    const calls = {};
    for (const name of combination.split(' ')) {
      const subroutine = problem[name];
      problem[name] = (...args) => ((calls[name] = (calls[name] ?? 0) + 1), subroutine(...args));
    }
    const result = run(problem);
    expectSolved(result);
    for (const name of combination.split(' ')) expect(result.count(name)).toBe(calls[name]);
  });

  it('prefers the individual subroutines, and obeys coded', () => {
    expect(run(allEleven()).count('fcsub')).toBe(0);
    const coded = [0, 0, 0, 0, 0, 0, 1, 1, 0, 1, 0].map(Boolean);
    expectSolved(run({ ...allEleven(), coded, fsub: () => NaN, csub: () => NaN }));
  });

  it('says what is missing', () => {
    expect(() => run(discWith('fsub', 'gsub'))).toThrow(/Missing csub.*or fcsub/);
    expect(() => run(discWith('csub'))).toThrow(/Missing fsub/);
    const half = run(discWith('fsub', 'csub', 'gsub', 'jacsub', 'hsub'));
    expectSolved(half);
    expect(half.text).toContain('hsub is not used, because hcsub is missing');
  });
});

describe('what the subroutines see', () => {
  it('skips Hessians of linear constraints, and derivatives of those that do not contribute', () => {
    const [gradients, hessians] = [
      [0, 0, 0],
      [0, 0, 0],
    ];
    const result = run(
      {
        ...disc,
        jacsub: (x, ind, jc) => (gradients[ind]++, disc.jacsub(x, ind, jc)),
        hcsub: (x, ind, hc) => (hessians[ind]++, disc.hcsub(x, ind, hc)),
      },
      'SKIP-ACCELERATION-PROCESS',
    );
    expectSolved(result);
    expect(hessians.slice(1)).toEqual([0, 0]);
    expect(gradients[2]).toBeLessThan(gradients[0] / 2);
  });

  it('sums duplicates, and ignores entries above the diagonal', () => {
    const halves = (sink) => ({
      add(...entry) {
        for (let k = 0; k < 2; k++) sink.add(...entry.slice(0, -1), entry.at(-1) / 2);
        if (entry.length === 3) sink.add(0, 2, NaN);
      },
    });
    const split = run({
      ...disc,
      hsub: (x, h) => disc.hsub(x, halves(h)),
      jacsub: (x, ind, jc) => disc.jacsub(x, ind, halves(jc)),
      hcsub: (x, ind, hc) => disc.hcsub(x, ind, halves(hc)),
    });
    expect(split.x).toEqual(run(disc).x);
  });

  it('passes the scale factors as sf and sc, and the scaled multipliers as lambda', () => {
    const problem = discWith('fcsub', 'gjacsub', 'hlsub');
    let last;
    const hlsub = (x, lambda, sf, sc, hl) => {
      last = { lambda: [...lambda], sf, sc: [...sc] };
      problem.hlsub(x, lambda, sf, sc, hl);
    };
    expectSolved(run({ ...problem, hlsub }));
    expect([last.sf, last.sc]).toEqual([DISC.sf, DISC.sc]);
    expect(
      distance(
        last.lambda,
        DISC.lambda.map((value, j) => (value * DISC.sf) / DISC.sc[j]),
      ),
    ).toBeLessThan(1e-2);
  });

  it('sets gotj and gothl just when the previous call had the same arguments', () => {
    const problem = discWith('fcsub', 'gjacpsub', 'hlpsub');
    const seen = { gjacpsub: [], hlpsub: [] };
    const watch =
      (name, inputs) =>
      (...args) => {
        seen[name].push({ key: String(args.slice(0, inputs)), got: args.at(-1) });
        problem[name](...args);
      };
    expectSolved(run({ ...problem, gjacpsub: watch('gjacpsub', 1), hlpsub: watch('hlpsub', 4) }));
    for (const calls of Object.values(seen)) {
      expect(calls.map(({ got }) => got)).toEqual(calls.map(({ key }, k) => key === calls[k - 1]?.key));
      expect(calls.some(({ got }) => got)).toBe(true);
    }
  });

  it('is not harmed by a subroutine that writes to x', () => {
    expectSolved(run({ ...disc, gsub: (x, g) => (disc.gsub(x, g), void x.fill(7)) }));
  });
});

describe('NaN as the flag', () => {
  it('steps back from an undefined value', () => {
    const result = run({ x: [10], fsub: (x) => x[0] - Math.log(x[0]), gsub: (x, g) => g.fill(1 - 1 / x[0]) });
    expect(result.inform).toBe(0);
    expect(result.x[0]).toBeCloseTo(1, 6);
  });

  it.each([
    ['gsub', 'fsub', 'csub', 'jacsub'],
    ['jacsub', 'fsub', 'csub', 'gsub'],
    ['gjacsub', 'fcsub'],
    ['gjacpsub', 'fcsub'],
  ])('never takes the zeros that a flagged %s leaves for a derivative', (name, ...others) => {
    expect(run({ ...discWith(...others), [name]: () => NaN }).inform).toBe(6);
  });
});

describe('faulty subroutines', () => {
  it.each([
    [{ fsub() {} }, /fsub must return a number, but returned undefined/],
    [{ gsub: () => [1, 1, 1] }, /gsub returned an array/],
    [{ gsub: async () => {} }, /gsub returned a promise/],
    [{ jacsub: (_x, _ind, jc) => jc.add(3, 1) }, /jacsub added.*from 0 to 2/],
    [{ jacsub: (_x, ind, jc) => jc.add(ind, 0, 1) }, /add\(variable, value\)/],
    [{ hsub: (_x, h) => h.add(2, 3, 1) }, /hsub.* added the entry \(2, 3\)/],
    [{ hcsub: (_x, _ind, hc) => hc.add(0, 0) }, /must be a number/],
  ])('names the fault in %o', (change, message) => {
    expect(() => run({ ...disc, ...change })).toThrow(message);
  });

  it('lets an exception through unchanged', () => {
    const error = new Error('mine');
    const hsub = () => {
      throw error;
    };
    expect(() => run({ ...disc, hsub })).toThrow(error);
  });
});
