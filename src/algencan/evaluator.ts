import type { Evaluator } from '../problem/evaluator.js';
import type { Counters } from './calls.js';
import { firstDerivatives } from './first-derivatives.js';
import type { Subroutines } from './parameters.js';
import { secondDerivatives } from './second-derivatives.js';
import type { BookProblem } from './validate.js';
import { functionValues } from './values.js';

/** Presents the subroutines in `used` as an evaluator, and counts their calls. f is 0 if none of them gives it. */
export function bookEvaluator(problem: BookProblem, used: Subroutines, calls: Counters, sc: Float64Array): Evaluator {
  const { n, m, equatn } = problem;
  return {
    n,
    m,
    start: problem.x,
    lower: problem.l,
    upper: problem.u,
    rowLower: Float64Array.from(equatn, (equality) => (equality ? 0 : -Infinity)),
    rowUpper: new Float64Array(m),
    startMultipliers: problem.lambda,
    linearRows: problem.linear,
    ...functionValues(problem, used, calls),
    ...firstDerivatives(problem, used, calls),
    ...secondDerivatives(problem, used, calls, sc),
  };
}
