import { describe, expect, it } from 'vitest';
import { drawPacking } from '../../examples/circles/draw.js';
import { FAMILIES, inFamily } from '../../examples/circles/families.js';
import { circles } from '../../examples/circles/problem.js';
import { distance, run } from '../algencan/fixtures.js';

/** Checks the geometry without the example's own constraints. */
function expectPacked(discs, [left, top, right, bottom], slack) {
  for (const [i, [x, y, r]] of discs.entries()) {
    expect(Math.min(x - left, right - x, y - top, bottom - y)).toBeGreaterThan(r - slack);
    for (const [u, v, s] of discs.slice(0, i)) expect(Math.hypot(x - u, y - v)).toBeGreaterThan(r + s - slack);
  }
}

describe('the circles example', () => {
  it("starts at the book's point", () => {
    const book = [-3.790422, 4.370756, -0.69976, -0.870297, 2.915508, 0.937574, 10, 10];
    expect(distance(circles(3).x, book)).toBeLessThan(1e-6);
  });

  it.each(FAMILIES)("reaches the book's area with its scale factors, from the %s subroutines", (family) => {
    const { inform, f, count } = run(inFamily(circles(3), family));
    expect(inform).toBe(0);
    expect(Math.abs(f - 59.3938769)).toBeLessThan(1e-6);
    expect([count('scale factor of the objective'), count('smallest scale factor of a constraint')]).toEqual([
      0.1, 0.075,
    ]);
  });

  it.each(FAMILIES)('has right derivatives in the %s subroutines', (family) => {
    expect(run({ ...inFamily(circles(4), family), checkder: true }, 'OUTER-ITERATIONS-LIMIT 0').text).toContain(
      'No entry disagrees',
    );
  });

  it('packs ten circles, and draws them', () => {
    const { inform, x, f } = run(circles(10));
    const [w, h] = x.subarray(20);
    expect(inform).toBe(0);
    expectPacked(
      Array.from({ length: 10 }, (_, i) => [x[2 * i], x[2 * i + 1], i + 1]),
      [-w / 2, -h / 2, w / 2, h / 2],
      1e-7,
    );
    // The circles cover 385π.
    expect((385 * Math.PI) / f).toBeGreaterThan(0.6);

    const svg = drawPacking(x);
    const drawn = [...svg.matchAll(/<circle cx="(\S+)" cy="(\S+)" r="(\S+)"/g)].map((match) =>
      match.slice(1).map(Number),
    );
    const [width, height] = [...svg.matchAll(/<rect width="(\S+)" height="(\S+)"/g)][1].slice(1).map(Number);
    expect(drawn).toHaveLength(10);
    expectPacked(drawn, [0, 0, width, height], 0.3);
  });
});
