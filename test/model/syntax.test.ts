import { expect, test } from 'vitest';
import { modelEvaluator } from '../../src/model/evaluator.js';
import { Model } from '../../src/model/model.js';
import { expr, sum } from '../../src/model/template.js';

/** The text as a template, with the variable interpolated for each #. */
function call(tag, text, x) {
  const strings = text.split('#');
  return tag(strings, ...strings.slice(1).map(() => x));
}

test.each([
  ['-#^2', -9],
  ['-# ** 2', -9],
  ['2^-#', 0.125],
  ['2^#^2', 512],
  ['2^-#*8', 1],
  ['# - 1 - 1', 1],
  ['# / 3 / 2', 0.5],
  ['1 + 2 * #', 7],
  ['2 * -# + +1', -5],
  ['- - #', 3],
  ['.5e1 * # + 1.', 16],
  ['min(#, 2, 5) + max(1, #)', 5],
  ['hypot(#, 4, 12) + pow(#, 2)', 22],
  ['Math.cos(Math.PI * #) + cos(2 * pi)', 0],
  ['\n\t#\r\n* 2', 6],
])('%j at 3 is %d', (text, value) => {
  const model = new Model();
  model.minimize(call(expr, text, model.variable()));
  expect(modelEvaluator(model).values(Float64Array.of(3), new Float64Array(0))).toBeCloseTo(value, 12);
});

test.each([
  ['2 # <= 1', 'Expected an operator', 2],
  ['2 * <= #', 'Expected a value', 4],
  ['1 <= (2 + #', 'not closed', 5],
  ['1) <= #', 'closes nothing', 1],
  ['sqrtt(#) <= 1', 'Did you mean sqrt?', 0],
  ['1 + dt <= #', 'write ${dt}', 4],
  ['constructor(#) <= 1', 'no "constructor"', 0],
  ['sin # <= 1', 'Expected ( after sin', 4],
  ['sin(1, #) <= 1', 'one argument', 5],
  ['atan2(1) <= #', 'two arguments', 7],
  ['1 = #', 'Write ==', 2],
  ['1 < #', 'Write <=', 2],
  ['1 % # == 0', 'no "%"', 2],
  ['1 + #', 'needs ==', 0],
  ['0 <= 1 >= #', 'A range reads', 7],
  ['0 <= 1 <= #', 'two constraints', 7],
  ['2 <= # <= 1', 'No value lies between', 2],
])('%j is refused with a mark', (text, problem, column) => {
  const model = new Model();
  const attempt = () => call(model.subjectTo.bind(model), text, model.variable());
  expect(attempt).toThrow(problem);
  expect(attempt).toThrow(`\n  ${text.replace('#', '${…}')}\n  ${' '.repeat(column)}^`);
  expect(modelEvaluator(model).m).toBe(0);
});

test('a bad interpolated value is marked where it stands', () => {
  const model = new Model();
  const x = model.variables(2, { name: 'x' });
  expect(() => model.minimize`${x[1]} - ${x[2]}`).toThrow(/undefined.*off the end.*\n.*\n {9}\^/);
  expect(() => expr`${NaN} * ${x[0]}`).toThrow('is NaN');
  expect(() => expr`${Infinity} * ${x[0]}`).toThrow('is Infinity');
  expect(() => expr`${x}`).toThrow('sum()');
  expect(() => expr`${'2' as never}`).toThrow('is "2"');
  expect(() => expr`${x[0]} + ${new Model().variable()}`).toThrow('another model');
  expect(() => expr`${x[0] * 2}`).toThrow('cannot do arithmetic on x[0]');
  expect(() => expr`${x[0]} <= 1`).toThrow('only subjectTo');
  expect(() => sum([x[0], x[5]])).toThrow('Term 1 of the sum is undefined');
  expect(() => model.subjectTo(`${String(x[0])} <= 1` as never)).toThrow('no parentheses');
});

test('limits come from whichever sides are free of variables', () => {
  const model = new Model();
  const [x, y] = model.variables(2);
  model.subjectTo`${x} == 1`;
  model.subjectTo`2 >= ${x}`;
  model.subjectTo`${x} >= ${y}`;
  model.subjectTo`4 >= ${x} >= ${model.parameter(3)}`;
  model.subjectTo`${-Infinity} <= ${x} <= ${sum([expr`2 * ${3}`, sum([])])}`;
  const { rowLower, rowUpper } = modelEvaluator(model);
  expect([...rowLower]).toEqual([1, -Infinity, 0, 3, -Infinity]);
  expect([...rowUpper]).toEqual([1, 2, Infinity, 4, 6]);
});

test('bad variables, parameters and objectives are refused by name', () => {
  const model = new Model();
  expect(() => model.variables(1.5)).toThrow(RangeError);
  expect(() => model.variables(2, { name: 'u', lower: [0, 2], upper: 1 })).toThrow('bounds of u[1], 2 and 1');
  expect(() => model.variables(2, { start: [1] })).toThrow('1 numbers for 2 variables');
  expect(() => model.variables(2, { name: 'u', start: (i) => [1][i] })).toThrow('"start" of u[1]');
  expect(() => model.variable({ lowr: 0 } as never)).toThrow('"lower"');
  expect(() => (model.parameter(1, { name: 'p' }).value = NaN)).toThrow('value of p');
  expect(modelEvaluator(model).n).toBe(0);
  model.minimize`${model.variable()}`;
  expect(() => model.maximize`1`).toThrow('already has terms to minimize');
});

test('a repeated name gets a number', () => {
  const model = new Model();
  const names = [0, 1, 2].map(() => model.variables(2, { name: 'p' })[1].name);
  expect(names).toEqual(['p[1]', 'p#2[1]', 'p#3[1]']);
});
