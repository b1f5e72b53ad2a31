// What missing derivatives cost, on the control problem as callbacks.
import { controlCallbacks } from '../../examples/control/callbacks.js';
import { type Problem, solve } from '../../src/index.js';

const STEPS = 1000;

const full = controlCallbacks({ steps: STEPS, cost: 'sum' });
const first: Problem = { ...full, hessian: undefined };
const gradientOnly: Problem = { ...first, constraints: { ...full.constraints!, jacobian: undefined } };
const levels = {
  'first and second derivatives': full,
  'gradient and jacobian': first,
  'gradient alone': gradientOnly,
  none: { ...gradientOnly, gradient: undefined },
};

solve(first); // warms up the solver's own code
const rows = Object.entries(levels).map(([given, problem]) => {
  const { status, message, seconds, evaluations } = solve(problem);
  if (status !== 'solved') throw new Error(`${given}: ${message}`);
  const { objective, constraints, gradient, jacobian } = evaluations;
  return { given, objective, constraints, gradient, jacobian, seconds: Number(seconds.toPrecision(2)) };
});
console.log(`${full.start.length} variables; calls of each function`);
console.table(rows);
