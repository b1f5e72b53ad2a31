/** Files as version 1 wrote them. Every later release must open them, so they are never written again. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Model, solve } from '../../src/index.js';
import { modelEvaluator } from '../../src/model/evaluator.js';

const stored = (name) => readFileSync(new URL(`fixtures/${name}-1.json`, import.meta.url), 'utf8');

test('a stored model means what it meant, in every function', () => {
  const evaluator = modelEvaluator(Model.fromJSON(stored('model')));
  const c = new Float64Array(evaluator.m);
  expect(evaluator.values(evaluator.start, c)).toBe(18.5);
  // Any other row is Math's function of its name, at 0.5.
  const special = {
    inside: 0.5,
    acosh: Math.acosh(1.5),
    pow: 0.5 ** 0.3,
    atan2: Math.atan2(0.5, 2),
    min: 0.2,
    max: 0.7,
    quotient: -0.375,
  };
  const names = Array.from(c, (_, j) => evaluator.rowName!(j));
  expect(names).toHaveLength(27);
  expect([...c]).toEqual(names.map((name) => expect.closeTo(special[name] ?? Math[name](0.5), 14)));
});

test('and in the operations that only .nl files have', () => {
  // [x < 1] + 10·[x ≤ 2] + 100·[x = 2] + 1000·floor(x)
  const { values } = modelEvaluator(Model.fromJSON(stored('branches')));
  expect([0.5, 1, 2, 2.5].map((x) => values(Float64Array.of(x), new Float64Array(0)))).toEqual([11, 1010, 2110, 2000]);
});

test('a stored result is a warm start for the stored model', () => {
  const result = solve(Model.fromJSON(stored('model')), { warmStart: JSON.parse(stored('result')) });
  expect([result.status, result.iterations]).toEqual(['solved', { outer: 0, inner: 0, acceleration: 0 }]);
  expect(result.value('point')).toEqual([expect.closeTo(0.6, 7), expect.closeTo(0.8, 7)]);
});

test("today's results have every field of a stored one", () => {
  const shape = (value) =>
    typeof value === 'object'
      ? Object.fromEntries(Object.entries(value).map(([key, field]) => [key, shape(field)]))
      : typeof value;
  const today = JSON.parse(JSON.stringify(solve(Model.fromJSON(stored('model')))));
  expect(shape(today)).toMatchObject(shape(JSON.parse(stored('result'))));
});
