/**
 * Solves a model in which some intermediates are lifted. The solver sees a larger problem with the same solutions; its
 * answer is then measured again on the model itself, and is `solved` only if it passes there too.
 */
import { minimize } from '../lagrangian/minimize.js';
import type { Settings } from '../lagrangian/options.js';
import { EXACT_OPTIMALITY_TOLERANCE } from '../lagrangian/prepare.js';
import type { Result, WarmStart } from '../lagrangian/result.js';
import type { Hooks } from '../lagrangian/trace.js';
import { ACCEPTABLE, UNSCALED_MARGIN } from '../lagrangian/stopping-test.js';
import { finiteVector } from '../problem/validate.js';
import { addEffort, stepsLeft } from './effort.js';
import { Compilation } from './evaluator.js';
import type { Formulation } from './formulation.js';
import { chooseLifts } from './lifting.js';

/** The factors on the tolerances, for the first attempt and for those after a failed check. */
const TIGHTENINGS = [1, 1e-2, 1e-4];

interface Lifting {
  readonly lifted: Compilation;
  /** Where each lifted value lies in the z of the model's own program. */
  readonly places: readonly number[];
}

const liftings = new WeakMap<Compilation, Lifting | null>();

/** Null if the model needs no lifting. */
export function liftingOf(formulation: Formulation, whole: Compilation): Lifting | null {
  let lifting = liftings.get(whole);
  if (lifting === undefined) liftings.set(whole, (lifting = lift(formulation, whole)));
  return lifting;
}

function lift(formulation: Formulation, { program, intermediates }: Compilation): Lifting | null {
  const isLifted = chooseLifts(program);
  if (!isLifted.includes(1)) return null;
  const nodes = (flag: number): Int32Array => intermediates.filter((_, t) => isLifted[t] === flag);
  const places = [...isLifted.keys()].filter((t) => isLifted[t] === 1).map((t) => program.n + t);
  return { lifted: new Compilation(formulation, nodes(0), nodes(1)), places };
}

export function solveLifted(
  whole: Compilation,
  lifting: Lifting,
  settings: Settings,
  hooks: Hooks,
  remaining: () => number,
): Result {
  const { n, m, start, startMultipliers } = whole.evaluator;
  const { evaluator } = lifting.lifted.refresh();
  const { onBest } = hooks;
  const ownHooks: Hooks = {
    ...hooks,
    onBest: onBest && ((x, y, ...rest) => onBest(x.subarray(0, n), y.subarray(0, m), ...rest)),
  };
  let warmStart = extend(whole, lifting, settings.warmStart ?? { x: start, multipliers: startMultipliers });
  evaluator.start.set(warmStart.x);
  let result: Result | undefined;
  let solvedMessage: string | undefined;
  for (const tightening of TIGHTENINGS) {
    const attempt = minimize(
      evaluator,
      {
        ...settings,
        warmStart: result || settings.warmStart || startMultipliers ? warmStart : undefined,
        timeLimit: remaining(),
        maxIterations: stepsLeft(settings, result),
        feasibilityTolerance: tightening * settings.feasibilityTolerance,
        optimalityTolerance: tightening * (settings.optimalityTolerance ?? EXACT_OPTIMALITY_TOLERANCE),
      },
      ownHooks,
    );
    if (result) addEffort(attempt, result);
    const measured = measure(whole, attempt, settings);
    result = measured.result;
    // A retry follows an attempt that passed the solver's own test, so it need not meet its tighter tolerances.
    if (result.status === 'solved') solvedMessage = result.message;
    if (measured.isSolution && solvedMessage) return { ...result, status: 'solved', message: solvedMessage };
    if (result.status !== 'solved') break;
    warmStart = attempt;
  }
  if (result!.status !== 'solved' && (result!.status !== 'unbounded' || result!.feasible)) return result!;
  const message =
    'Rounding in a very long subexpression keeps the tolerances out of reach. Loosen them, or rescale it.';
  return { ...result!, status: 'stalled', message };
}

/** The point with each lifted variable at its true value, and each lifted row's multiplier at that value's adjoint. */
function extend({ evaluator, derivatives, program }: Compilation, { places }: Lifting, point: WarmStart): WarmStart {
  const { n, m, lower, upper } = evaluator;
  const x = finiteVector(point.x, 'warmStart.x', n).map((value, i) => Math.min(upper[i], Math.max(lower[i], value)));
  const multipliers = point.multipliers && finiteVector(point.multipliers, 'warmStart.multipliers', m);
  const adjoint = derivatives.lagrangianGradient(x, 1, multipliers ?? new Float64Array(m));
  const joined = (own: Float64Array, source: Float64Array): Float64Array => {
    const all = new Float64Array(own.length + places.length);
    all.set(own);
    places.forEach((place, k) => (all[own.length + k] = Number.isFinite(source[place]) ? source[place] : 0));
    return all;
  };
  return { x: joined(x, program.z), multipliers: multipliers && joined(multipliers, adjoint) };
}

/** The result in terms of the model's own variables and rows. */
function measure(
  { evaluator, derivatives }: Compilation,
  attempt: Result,
  settings: Settings,
): { result: Result; isSolution: boolean } {
  const { n, m, lower, upper, rowLower, rowUpper } = evaluator;
  const sign = evaluator.maximize ? -1 : 1;
  const weight = settings.ignoreObjective ? 0 : 1;
  const x = attempt.x.slice(0, n);
  const multipliers = attempt.multipliers.slice(0, m);
  const c = new Float64Array(m);
  const objective = evaluator.values(x, c);
  const objectiveGradient = derivatives.lagrangianGradient(x, weight, new Float64Array(m)).subarray(0, n);
  const scale = objectiveGradient.reduce((largest, value) => Math.max(largest, Math.abs(value)), 1);
  const gradient = derivatives.lagrangianGradient(x, weight, multipliers);
  /** How far `value` can move towards −slope, up to |slope|. */
  const projected = (slope: number, value: number, low: number, high: number): number =>
    Math.min(Math.abs(slope), Math.max(0, sign * slope > 0 ? value - low : high - value));
  let infeasibility = 0;
  let slackness = 0;
  let optimality = 0;
  for (let j = 0; j < m; j++) {
    infeasibility = Math.max(infeasibility, rowLower[j] - c[j], c[j] - rowUpper[j]);
    slackness = Math.max(slackness, projected(-multipliers[j], c[j], rowLower[j], rowUpper[j]));
  }
  for (let i = 0; i < n; i++) optimality = Math.max(optimality, projected(gradient[i], x[i], lower[i], upper[i]));
  const feasible = infeasibility <= settings.feasibilityTolerance;
  const error = Number.isFinite(objective + scale) ? Math.max(optimality, slackness) / scale : Infinity;
  const isSolution =
    feasible && error <= UNSCALED_MARGIN * (settings.optimalityTolerance ?? EXACT_OPTIMALITY_TOLERANCE);
  const acceptable = isSolution || (attempt.acceptable && Math.max(error, infeasibility) <= ACCEPTABLE);
  const boundMultipliers = attempt.boundMultipliers.slice(0, n);
  return {
    result: {
      ...attempt,
      x,
      multipliers,
      boundMultipliers,
      objective,
      feasible,
      acceptable,
      infeasibility,
      optimality,
    },
    isSolution,
  };
}
