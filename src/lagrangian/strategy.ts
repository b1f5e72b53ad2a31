/** The order in which a run tries its phases. */
import { isWithinThresholds } from './book-tests.js';
import { solveInBox, solveInBoxAnotherWay } from './box.js';
import type { Context } from './context.js';
import { seekFeasibility } from './feasibility.js';
import type { Point } from './iterate.js';
import { OuterLoop, traceOuter } from './outer-loop.js';
import { leaveFlatStart, leaveSaddle } from './saddle.js';
import { secondDescentSteps } from './second-descent.js';
import type { Ending } from './trace.js';

const MOST_SADDLES = 3;
/** Up to this many variables and rows, one more factorisation costs next to nothing. */
const LARGEST_ALWAYS_CHECKED = 100;
/** A descent from a saddle point may take this many steps, and twice those that led there. */
const STEPS_FROM_SADDLE = 100;
const WARM_MU = 1e-4;
/** The first acceleration gives up after this many steps that do not halve the error. */
const FIRST_PATIENCE = 200;
const NEARLY_FEASIBLE = 1e-4;
const STEPS_TO_FINISH = 500;

export function runPhases(context: Context): Ending {
  const { iterate, monitor, prepared, settings } = context;
  const start = iterate.snapshot();
  const solvedAtStart = monitor.record('start', iterate);
  traceOuter(context, undefined);
  if (solvedAtStart && prepared.warm) return 'solved';
  if (iterate.problem.n === 0) return settleWithoutVariables(context);
  if (settings.ignoreObjective) return solvedAtStart ? 'solved' : findFeasiblePoint(context, start);

  let ending = solvedAtStart ? 'solved' : monitor.descend(Infinity, () => descendFirst(context, start));
  if (settings.book) return ending;
  if (ending === 'solved') leaveSaddles(context, start);
  const steps = secondDescentSteps(context, ending);
  if (steps > 0) {
    const second = monitor.descend(steps, () => descendAgain(context, start));
    if (!monitor.sawSolved && monitor.acceptableError === Infinity && second !== 'stalled') ending = second;
  }
  return monitor.sawSolved ? 'solved' : ending;
}

function descendFirst(context: Context, start: Point): Ending {
  const { iterate, prepared, settings } = context;
  if (iterate.problem.m === 0) return solveInBox(context);
  const near = settings.book ? settings.maxOuterIterations > 0 && isWithinThresholds(context) : prepared.warm;
  return near && context.finishByNewton() ? 'solved' : descend(context, start, prepared.warm);
}

/** The early acceleration, and the augmented Lagrangian if that fails. */
function descend(context: Context, start: Point, warm: boolean): Ending {
  const { iterate, monitor, settings } = context;
  if (context.acceleration !== 'early' || settings.maxOuterIterations === 0)
    return new OuterLoop(context, start, false).run();

  const { barrier } = context;
  const origin = iterate.snapshot();
  monitor.accelerationAttempts++;
  const ready = warm ? barrier.startWarm(WARM_MU) : barrier.startCold();
  const stop = ready ? barrier.accelerate(settings.maxAccelerationIterations, FIRST_PATIENCE) : 'no-progress';
  if (stop === 'solved') return stop;
  if (monitor.acceptableError < Infinity) {
    iterate.moveTo(monitor.best);
    if (context.finishByNewton()) return 'solved';
    return new OuterLoop(context, start, false).run();
  }
  // Steps that creep along the constraints are Gencan's to finish, since it takes many bounds at once.
  if (stop === 'slow' && monitor.test.scaledInfeasibility < NEARLY_FEASIBLE) {
    const ending = monitor.descend(STEPS_TO_FINISH, () => new OuterLoop(context, start, false).run());
    if (ending !== 'stalled' || monitor.acceptableError < Infinity) return ending;
  }
  // Where Newton's method failed is seldom a good place to go on from.
  iterate.moveTo(origin);
  return new OuterLoop(context, start, settings.innerSolver === 'auto' && stop !== 'no-direction').run();
}

function descendAgain(context: Context, start: Point): Ending {
  const { iterate, monitor } = context;
  iterate.moveTo(start);
  monitor.record('restart', iterate);
  return iterate.problem.m === 0 ? solveInBoxAnotherWay(context) : new OuterLoop(context, start, false).run();
}

function leaveSaddles(context: Context, start: Point): void {
  const { iterate, monitor } = context;
  for (let saddles = 0; saddles < MOST_SADDLES; saddles++) {
    const left =
      (isCurvatureInDoubt(context) && leaveSaddle(context)) || (monitor.steps === 0 && leaveFlatStart(iterate));
    if (!left) return;
    monitor.leavingSaddle = true;
    const gained = descendFromSaddle(context, start);
    monitor.leavingSaddle = false;
    if (!gained) return;
  }
}

/** From a point just off the best solution; true if that led to a lower one. */
function descendFromSaddle(context: Context, start: Point): boolean {
  const { iterate, monitor } = context;
  const [saddle, steps] = [monitor.bestObjective, STEPS_FROM_SADDLE + 2 * monitor.steps];
  const gains = (descent: () => Ending): boolean =>
    monitor.descend(steps, descent) === 'solved' && monitor.bestObjective < saddle;
  if (iterate.problem.m === 0) return gains(() => solveInBox(context));
  const beside = iterate.snapshot();
  if (gains(() => descend(context, start, true))) return true;
  // Newton's long steps can jump to a worse branch, or back; Gencan's only go down.
  return (
    context.acceleration === 'early' &&
    iterate.moveTo(beside) &&
    gains(() => new OuterLoop(context, start, false).run())
  );
}

/** A last factorisation that needed no shift speaks for the curvature, though it had the step before's multipliers. */
function isCurvatureInDoubt({ iterate, prepared, solver }: Context): boolean {
  const { n, m } = iterate.problem;
  const cheapToCheck = m > 0 && n + m <= LARGEST_ALWAYS_CHECKED && !prepared.warm;
  return prepared.factorizable && (solver.factorizations === 0 || solver.shift !== 0 || cheapToCheck);
}

function findFeasiblePoint(context: Context, start: Point): Ending {
  const { iterate, monitor } = context;
  const verdict = seekFeasibility(context, start);
  monitor.record('outer', iterate);
  traceOuter(context, verdict === 'undecided' ? 'no-progress' : 'converged');
  monitor.best.copy(iterate);
  return verdict === 'feasible' ? 'solved' : verdict === 'infeasible' ? verdict : 'stalled';
}

function settleWithoutVariables({ iterate, monitor }: Context): Ending {
  iterate.multipliers.fill(0);
  return monitor.record('start', iterate) ? 'solved' : 'infeasible';
}
