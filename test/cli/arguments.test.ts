import { expect, test } from 'vitest';
import { parseArguments } from '../../src/cli/arguments.js';

test.each([
  [['timeLimit=2.5', '--scaling=No', 'linearSolver=ldl'], '', { timeLimit: 2.5, scaling: false, linearSolver: 'ldl' }],
  [['tol=1e-5'], '', { feasibilityTolerance: 1e-5, optimalityTolerance: 1e-5 }],
  [['optimalityTolerance=1e-3', 'tol=1e-5'], '', { feasibilityTolerance: 1e-5, optimalityTolerance: 1e-3 }],
  [['max_iter=7', 'max_cpu_time=inf', 'print_level=0'], '', { maxIterations: 7, timeLimit: Infinity, log: false }],
  [[], ' max_iter 7\ttimeLimit = 3 innerSolver="newton"', { maxIterations: 7, timeLimit: 3, innerSolver: 'newton' }],
  [['max_iter=1'], 'maxIterations=2', { maxIterations: 1 }],
])('%j with %j gives its options', (args, environment, options) => {
  expect(parseArguments(['a.nl', ...args], environment).options).toEqual(options);
});

test.each([
  [['timelimit=1'], 'did you mean timeLimit?'],
  [['warmStart=1'], 'Unknown option warmStart'],
  [['timeLimit=1,5'], 'timeLimit must be a number, but is "1,5"'],
  [['tol='], 'tol must be a number'],
  [['scaling=maybe'], 'true or false'],
  [['--jsno'], 'did you mean --json?'],
  [['a.nl', 'b.nl'], 'one file'],
])('%j is refused', (args, message) => {
  expect(() => parseArguments(args)).toThrow(message);
});

test('a file may have = in its name', () => {
  expect(parseArguments(['n=5.nl']).file).toBe('n=5.nl');
});
