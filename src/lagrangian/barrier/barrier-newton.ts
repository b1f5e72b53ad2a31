/**
 * Primal-dual Newton steps on the barrier problem of state.ts, for a falling μ. With ρ = ∞ this is the early
 * acceleration: Newton's method on the KKT conditions, with complementarity relaxed to μ so that no active set has to be
 * guessed. With a finite ρ it minimises the augmented Lagrangian, with steps that a large ρ does not shorten.
 */
import { UNBOUNDED_VALUE } from '../../gencan/line-search.js';
import type { KktSolver } from '../../linalg/kkt-solver.js';
import { dot, normInf } from '../../linalg/vector.js';
import type { ScaledProblem } from '../../problem/scaling.js';
import type { Iterate } from '../iterate.js';
import type { Monitor } from '../monitor.js';
import { Direction } from './direction.js';
import { FilterSearch } from './search.js';
import { BarrierState } from './state.js';
import { T } from '../tune.js';

export type BarrierStop = 'solved' | 'converged' | 'no-progress' | 'slow' | 'iteration-limit' | 'unbounded';

const FIRST_MU = 0.1;
const FIRST_PUSH = 1e-2;
const SMALLEST_MU = 1e-25;
/** μ falls, to the lesser of μ/5 and μ^1.5, once the errors are within this multiple of it. */
const ERROR_RATIO = 10;
const MU_FACTOR = 0.2;
const MU_EXPONENT = 1.5;
/** The share of the feasibility tolerance by which inequalities are widened. */
const RELAXATION_SHARE = 0.9999;
const MOST_POLISHES = 2;
const MOST_STEPS_WHILE_ACCEPTABLE = 12;

export class BarrierNewton {
  readonly state: BarrierState;
  private readonly direction: Direction;
  private readonly search: FilterSearch;
  private readonly monitor: Monitor;

  constructor(iterate: Iterate, problem: ScaledProblem, solver: KktSolver, monitor: Monitor) {
    this.monitor = monitor;
    this.state = new BarrierState(iterate, problem, T('relax', RELAXATION_SHARE) * monitor.test.tolerances.feasibility);
    this.direction = new Direction(this.state, solver);
    this.search = new FilterSearch(this.state, this.direction);
  }

  /** Starts well inside the bounds, with least-squares multipliers. False if the problem is undefined there. */
  startCold(fit = true): boolean {
    const { state } = this;
    state.mu = T('mu0', FIRST_MU);
    state.softness = 0;
    if (!state.enter(FIRST_PUSH)) return false;
    state.limits.z.fill(1);
    if (fit) this.direction.fitMultipliers();
    return true;
  }

  /** Starts on the central path next to the iterate, and keeps its multipliers. */
  startWarm(mu: number): boolean {
    const { state } = this;
    const { limits, iterate } = state;
    const { n } = iterate.problem;
    state.mu = mu;
    if (!state.enter(Math.min(FIRST_PUSH, mu))) return false;
    for (let k = 0; k < limits.count; k++) {
      const i = limits.index[k];
      const pressure = limits.sign[k] * (i < n ? iterate.lagrangianGradient[i] : -iterate.multipliers[i - n]);
      limits.z[k] = Math.max(mu / limits.gap[k], limits.gap[k] < pressure ? pressure : 0);
    }
    return true;
  }

  /** Newton's method on the problem itself. */
  accelerate(maxSteps: number, patience = Infinity): BarrierStop {
    this.state.softness = 0;
    this.state.measure();
    return this.run('acceleration', 0, maxSteps, patience);
  }

  /** Minimises the augmented Lagrangian with the estimates λ̄ and the penalty ρ, until the errors and μ are within the tolerance. */
  minimize(
    estimates: Float64Array,
    penalty: number,
    tolerance: number,
    maxSteps: number,
    absorb: boolean,
  ): BarrierStop {
    const { state } = this;
    state.estimates = estimates;
    state.softness = 1 / penalty;
    if (absorb) state.absorbResidual();
    else state.measure();
    return this.run('inner', tolerance, maxSteps, Infinity);
  }

  private run(phase: 'acceleration' | 'inner', tolerance: number, maxSteps: number, patience: number): BarrierStop {
    const { state, search, monitor, direction } = this;
    const { iterate } = state;
    search.restart();
    search.tiny = false;
    let [damping, calm] = [0, 0];
    let [idle, bestError, absorbed, tinySteps, short, polishes] = [0, Infinity, false, 0, 0, 0];
    for (let steps = 0; steps < maxSteps; steps++) {
      const { mu } = state;
      if (this.lowerMu(tolerance, steps > 0)) return 'converged';
      if (state.mu < mu && T('idleMu', 1)) [bestError, idle] = [Infinity, 0];
      state.limits.target.fill(state.mu);
      if (!direction.factorize(damping) || !direction.solve(state.residual)) return 'no-progress';
      if (!search.advance()) {
        if (T('debug', 0)) console.log('search failed');
        if (phase === 'acceleration' || absorbed) return 'no-progress';
        state.absorbResidual();
        search.restart();
        absorbed = true;
        continue;
      }
      absorbed = false;
      if (search.backtracks >= T('lmB', 3)) {
        const dx = direction.step.subarray(0, iterate.x.length);
        const wanted = T('lmC', 1) * (Math.abs(search.slope) / dot(dx, dx)) * 2 ** search.backtracks;
        if (wanted < Infinity) damping = Math.max(direction.solver.shift, wanted);
      } else if (search.backtracks === 0) {
        damping = ++calm > T('lmCalm', 3) ? 0 : damping / T('lmD', 10);
      }
      if (search.backtracks > 0) calm = 0;
      if (direction.solver.shift > 0) monitor.nonconvexSteps++;
      const solved = monitor.record(phase, iterate);
      const { test } = monitor;
      if (T('debug', 0))
        console.log(
          '   ',
          [
            'mu',
            state.mu,
            'pr',
            state.primalError,
            'du',
            state.dualError,
            'd',
            normInf(direction.step),
            'sh',
            direction.solver.shift,
            'a',
            search.length,
            'y',
            normInf(iterate.multipliers),
            'V',
            test.complementarity,
            'err',
            test.error,
          ]
            .map((v) => (typeof v === 'number' ? v.toExponential(1) : v))
            .join(' '),
          search.backtracks,
          direction.solver.singular ? 'S' : '',
          direction.solver.backend,
        );
      if (phase === 'acceleration') monitor.traceAcceleration(iterate, direction.solver.shift);
      if (solved && (phase === 'inner' || polishes++ === MOST_POLISHES || this.isObjectiveSettled())) return 'solved';
      if (!solved && polishes > 0) return 'solved';
      if (iterate.objective < UNBOUNDED_VALUE && !test.feasible) return 'unbounded';
      tinySteps = search.tiny ? tinySteps + 1 : 0;
      if (tinySteps > 3) return 'no-progress';
      short = search.length < T('shortAlpha', 1e-3) ? short + 1 : 0;
      if (short >= T('shortSteps', 20)) {
        if (phase === 'acceleration') return 'no-progress';
        state.absorbResidual();
        search.restart();
        short = 0;
      }
      const error = Math.max(test.error, test.complementarity, test.stationarity);
      if (error < bestError / 2) [bestError, idle] = [error, 0];
      else if (++idle >= (test.acceptable ? MOST_STEPS_WHILE_ACCEPTABLE : patience))
        return phase === 'inner' ? 'no-progress' : 'slow';
    }
    return 'iteration-limit';
  }

  /** Many residuals, each within the tolerance, can add up to an error λᵀr in the objective that is not. */
  private isObjectiveSettled(): boolean {
    const { iterate, residual } = this.state;
    const { optimality } = this.monitor.test.tolerances;
    return Math.abs(dot(iterate.multipliers, residual)) <= optimality * Math.max(1, Math.abs(iterate.objective));
  }

  /** Lowers μ while the barrier problem is solved well enough. True once that holds with μ at the tolerance. */
  private lowerMu(tolerance: number, mayStop: boolean): boolean {
    const { state, search } = this;
    const { test } = this.monitor;
    for (let forced = search.tiny; ; forced = false) {
      const allowed = ERROR_RATIO * state.mu;
      const centred =
        state.dualError <= Math.max(allowed * state.multiplierSize, test.sufficientGradient) &&
        (state.primalError <= allowed || (test.feasible && state.primalError <= test.tolerances.feasibility)) &&
        state.limits.complementarityError(state.mu) <= allowed * state.multiplierSize;
      if (!centred && !forced) return false;
      if (allowed <= tolerance) return mayStop;
      if (state.mu === SMALLEST_MU) return false;
      state.mu = Math.max(
        SMALLEST_MU,
        tolerance / (ERROR_RATIO + 1),
        Math.min(MU_FACTOR * state.mu, state.mu ** MU_EXPONENT),
      );
      search.filter.clear();
    }
  }
}
