import { type Evaluator, rowName, variableName } from '../problem/evaluator.js';
import type { Settings } from './options.js';
import type { Ending } from './trace.js';

const MOST_NAMED_ROWS = 5;

export interface Circumstances {
  readonly settings: Settings;
  readonly feasible: boolean;
  readonly acceptable: boolean;
  /** The optimality tolerance, if first derivatives were differenced. */
  readonly differencedTolerance: number | undefined;
  /** Each row's violation. */
  readonly violations: Float64Array;
  readonly boundMultipliers: Float64Array;
  /** For an evaluation error, what was undefined. */
  readonly fault: string | undefined;
  readonly advice: string | undefined;
}

export function messageFor(ending: Ending, problem: Evaluator, circumstances: Circumstances): string {
  const { settings, differencedTolerance, advice } = circumstances;
  const sentences = [headline(ending, circumstances)];
  if (ending === 'infeasible') sentences.push(`Most violated: ${worstRows(problem, circumstances)}.`);
  else if (!['solved', 'unbounded', 'evaluation-error'].includes(ending))
    sentences.push(aboutBestPoint(problem, circumstances));
  if (differencedTolerance !== undefined && ending !== 'evaluation-error') {
    const looser = settings.optimalityTolerance === undefined ? 'the looser ' : '';
    sentences.push(
      `First derivatives came from finite differences, with ${looser}optimality tolerance ${differencedTolerance.toExponential()}.`,
    );
    const fixed = circumstances.boundMultipliers.findIndex(Number.isNaN);
    if (fixed >= 0) {
      sentences.push(
        `The bound multiplier is NaN for variables with equal bounds, such as ${variableName(problem, fixed)}, since differences cannot move them; give the gradient${problem.m > 0 ? ' and the jacobian' : ''} to get it.`,
      );
    }
  }
  if (advice) sentences.push(advice);
  return sentences.join(' ');
}

function headline(ending: Ending, { settings, fault, acceptable }: Circumstances): string {
  const hint = acceptable
    ? ''
    : ' Wrong derivatives (try checkDerivatives), a kink or very uneven scales are the usual causes.';
  const headlines: Record<Ending, string> = {
    solved: settings.ignoreObjective ? 'Found a feasible point.' : 'Found a local solution.',
    infeasible: 'No feasible point was found: the violation is at a local minimum.',
    unbounded: 'The objective improves without limit at feasible points; a bound or a constraint may be missing.',
    stalled: `Stopped making progress before the tolerances were met.${hint}`,
    'penalty-limit': `The penalty passed its limit of ${settings.maxPenalty.toExponential()}; the problem may be infeasible.`,
    imprecise:
      'Rounding in the functions is too large to confirm a solution; give exact derivatives, rescale, or loosen the tolerances.',
    'iteration-limit': 'Reached an iteration limit.',
    'time-limit': `Reached the time limit of ${settings.timeLimit} s.`,
    aborted: 'Stopped on request.',
    'evaluation-error': `Cannot evaluate the problem: ${fault}, and no point nearby is defined either.`,
  };
  return headlines[ending];
}

function aboutBestPoint(problem: Evaluator, circumstances: Circumstances): string {
  if (circumstances.acceptable) return 'The best point is feasible and optimal to about 1e-6.';
  if (circumstances.feasible) return 'The best point is feasible.';
  const rows = worstRows(problem, circumstances);
  return rows ? `The best point violates ${rows}.` : 'The best point is not known to be feasible.';
}

function worstRows(problem: Evaluator, { violations, settings }: Circumstances): string {
  const worst: number[] = [];
  let count = 0;
  violations.forEach((violation, j) => {
    if (!(violation > settings.feasibilityTolerance)) return;
    count++;
    const place = worst.findIndex((other) => violation > violations[other]);
    worst.splice(place < 0 ? worst.length : place, 0, j);
    worst.length = Math.min(worst.length, MOST_NAMED_ROWS);
  });
  const named = worst.map((j) => `${rowName(problem, j)} by ${violations[j].toPrecision(3)}`).join(', ');
  return count > worst.length ? `${named}, and ${count - worst.length} more` : named;
}
