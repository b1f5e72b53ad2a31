import { minimize } from '../lagrangian/minimize.js';
import type { Settings } from '../lagrangian/options.js';
import type { Result } from '../lagrangian/result.js';
import type { Hooks } from '../lagrangian/trace.js';
import { compile } from './evaluator.js';
import type { Formulation } from './formulation.js';
import { leaveKinks } from './kinks.js';
import { liftingOf, solveLifted } from './solve-lifted.js';

/** The models whose work arrays a solve holds: one that is running, or one that Ctrl-C cut off half-way. */
const inUse = new WeakSet<Formulation>();

export function solveFormulation(formulation: Formulation, settings: Settings, hooks: Hooks = {}): Result {
  if (inUse.has(formulation)) formulation.revision++; // so that this solve gets arrays of its own
  inUse.add(formulation);
  try {
    return solveTimed(formulation, settings, hooks);
  } finally {
    inUse.delete(formulation);
  }
}

function solveTimed(formulation: Formulation, settings: Settings, hooks: Hooks): Result {
  const began = performance.now();
  const whole = compile(formulation);
  const lifting = liftingOf(formulation, whole);
  const elapsed = (): number => (performance.now() - began) / 1000;
  let timeLimit = settings.timeLimit;
  const remaining = (): number => (timeLimit = Math.max(0, settings.timeLimit - elapsed()));
  const descend = (given: Settings): Result =>
    lifting
      ? solveLifted(whole, lifting, given, hooks, remaining)
      : minimize(whole.evaluator, { ...given, timeLimit: remaining() }, hooks);
  const result = leaveKinks(formulation, whole.evaluator, settings, descend);
  // The solver was given the time that compiling had left, but the user knows only the whole limit.
  if (result.status === 'time-limit') result.message = result.message.replace(`${timeLimit}`, `${settings.timeLimit}`);
  result.timing.evaluation += elapsed() - result.seconds;
  result.seconds = elapsed();
  return result;
}
