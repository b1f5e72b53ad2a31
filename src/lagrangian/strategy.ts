/** The order in which a run tries its phases. */
import { isWithinThresholds } from './book-tests.js';
import type { Context } from './context.js';
import { seekFeasibility } from './feasibility.js';
import { Point } from './iterate.js';
import { OuterLoop, traceOuter } from './outer-loop.js';
import { leaveSaddle } from './saddle.js';
import type { Ending } from './trace.js';
import { T } from './tune.js';

const MOST_SADDLES = 3;
const WARM_MU = 1e-4;

export function runPhases(context: Context): Ending {
  const { iterate, monitor, prepared, settings, solver } = context;
  const start = new Point(iterate.problem.n, iterate.problem.m);
  start.copy(iterate);
  const solvedAtStart = monitor.record('start', iterate);
  traceOuter(context, undefined);
  if (solvedAtStart && prepared.warm) return 'solved';
  if (iterate.problem.n === 0) return settleWithoutVariables(context);
  if (settings.ignoreObjective) return solvedAtStart ? 'solved' : findFeasiblePoint(context, start);

  let ending = solvedAtStart ? 'solved' : solveFrom(context, start, prepared.warm);
  for (let saddles = 0; ending === 'solved' && saddles < MOST_SADDLES && !settings.book; saddles++) {
    // A last factorisation that needed no shift has already shown that the curvature is right.
    const proven = solver.factorizations > 0 && solver.shift === 0;
    if (proven || !prepared.factorizable || !leaveSaddle(context)) break;
    const saddle = monitor.bestObjective;
    ending = solveFrom(context, start, true, true);
    if (!(monitor.bestObjective < saddle)) break;
  }
  return ending;
}

function solveFrom(context: Context, start: Point, warm: boolean, afterSaddle = false): Ending {
  const { iterate, monitor, settings } = context;
  const early = context.acceleration === 'early';
  if (iterate.problem.m === 0) return solveInBox(context, start, early && !warm);
  const near = settings.book ? settings.maxOuterIterations > 0 && isWithinThresholds(context) : warm && !afterSaddle;
  if (near && context.finishByNewton()) return 'solved';
  if (!early || settings.maxOuterIterations === 0) return new OuterLoop(context, start, false).run();

  const { barrier } = context;
  const origin = new Point(iterate.problem.n, iterate.problem.m);
  origin.copy(iterate);
  monitor.accelerationAttempts++;
  const ready = warm ? barrier.startWarm(WARM_MU) : barrier.startCold();
  const stop = ready ? barrier.accelerate(settings.maxAccelerationIterations, T('patience0', 200)) : 'no-progress';
  if (T('debug', 0)) console.log('ACCEL', stop);
  if (stop === 'solved') return stop;
  if (monitor.acceptableError < Infinity) {
    iterate.moveTo(monitor.best);
    if (context.finishByNewton()) return 'solved';
    return new OuterLoop(context, start, false).run();
  }
  if (T('fromOrigin', 0) || !ready || stop === 'unbounded') iterate.copy(origin);
  iterate.multipliers.set(origin.multipliers);
  iterate.refresh();
  const ending = new OuterLoop(context, start, settings.innerSolver === 'auto').run();
  if (ending === 'solved' || ending === 'infeasible' || monitor.acceptableError < Infinity || afterSaddle)
    return ending;
  if (monitor.iterations.outer >= settings.maxOuterIterations) return ending;
  iterate.moveTo(origin);
  return new OuterLoop(context, start, false).run();
}

/** Without rows there is one subproblem, and Gencan solves it. */
function solveInBox(context: Context, start: Point, early: boolean): Ending {
  const { iterate, monitor, settings } = context;
  if (early && T('boxBarrier', 0) && context.barrier.state.limits.count > 0) {
    if (context.barrier.startCold() && context.barrier.accelerate(settings.maxAccelerationIterations, 100) === 'solved')
      return 'solved';
    iterate.moveTo(monitor.best);
  }
  const stop = context.runGencan([start.multipliers, 1, 1], 0, context.maxInnerIterations, () =>
    monitor.record('inner', iterate),
  );
  traceOuter(context, stop);
  if (monitor.test.measure(iterate).solved) return 'solved';
  if (stop === 'iteration-limit') return stop;
  return context.finishByNewton() ? 'solved' : 'stalled';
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
