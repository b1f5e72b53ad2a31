/** Results of solves that could not describe themselves: never started, or cut off with their thread. */
import { resolveOptions } from '../lagrangian/options.js';
import type { Result } from '../lagrangian/result.js';
import { createMeter, evaluationsOf } from '../problem/metered.js';
import type { BestPoint } from './blackboard.js';
import type { Outcome, PlainOptions, Stop } from './task.js';

/** How the solver's message begins. */
export function headline(stop: Stop, { timeLimit }: PlainOptions): string {
  return stop === 'aborted' ? 'Stopped on request' : `Reached the time limit of ${timeLimit} s`;
}

export function unstarted(stop: Stop, options: PlainOptions): Outcome {
  return { result: unfinished(stop, options, 0, undefined), maximize: false };
}

export function unfinished(status: Stop, options: PlainOptions, seconds: number, best: BestPoint | undefined): Result {
  const infeasibility = best?.infeasibility ?? NaN;
  const feasible = infeasibility <= resolveOptions(options).feasibilityTolerance;
  const verdict = feasible ? 'feasible' : 'not known to be feasible';
  return {
    status,
    message: best
      ? `${headline(status, options)}. The solve did not respond in time. The best point is ${verdict}.`
      : `${headline(status, options)} before the solve began.`,
    x: best?.x ?? new Float64Array(0),
    objective: best?.objective ?? NaN,
    feasible,
    acceptable: false,
    multipliers: best?.multipliers ?? new Float64Array(0),
    boundMultipliers: new Float64Array(best?.x.length ?? 0),
    infeasibility,
    optimality: NaN,
    iterations: best?.iterations ?? { outer: 0, inner: 0, acceleration: 0 },
    evaluations: evaluationsOf(createMeter(), 0),
    linearSolver: 'none',
    seconds,
    timing: { evaluation: 0, linearAlgebra: 0, method: seconds },
  };
}
