import type { Evaluator } from '../problem/evaluator.js';
import { copier, type Counters, returnedNumber } from './calls.js';
import { firstDerivatives } from './first-derivatives.js';
import type { Subroutines } from './parameters.js';
import { secondDerivatives } from './second-derivatives.js';
import type { BookProblem } from './validate.js';

/** Presents the subroutines in `used` as an evaluator, and counts their calls. f is 0 if none of them gives it. */
export function bookEvaluator(problem: BookProblem, used: Subroutines, calls: Counters, sc: Float64Array): Evaluator {
  const { n, m, equatn } = problem;
  const { fsub, csub, fcsub } = used;
  const point = copier(n);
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
    values(x, c) {
      if (fcsub) {
        calls.fcsub++;
        const f = returnedNumber(fcsub(point(x), c.fill(0)), 'fcsub');
        if (Number.isNaN(f)) c.fill(NaN);
        return f;
      }
      if (csub) {
        const copy = point(x);
        calls.csub += m;
        for (let ind = 0; ind < m; ind++) c[ind] = returnedNumber(csub(copy, ind), 'csub');
      }
      if (!fsub) return 0;
      calls.fsub++;
      return returnedNumber(fsub(point(x)), 'fsub');
    },
    ...firstDerivatives(problem, used, calls),
    ...secondDerivatives(problem, used, calls, sc),
  };
}
