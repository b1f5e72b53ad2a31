/** The tests that only a run through the book's interface makes. Each reads the last measures of the iterate. */
import type { Context } from './context.js';
import { violationGradient } from './violation.js';

/** (10.10)-(10.11) */
export function isBookInfeasible({ settings: { book }, monitor, iterate }: Context): boolean {
  return (
    !!book &&
    monitor.test.scaledInfeasibility > book.infeasibleViolation &&
    violationGradient(iterate) <= book.infeasibleStationarity
  );
}

/** Whether (10.6)-(10.7) hold within εfacc and εoacc, or within the square roots of the tolerances. */
export function isWithinThresholds({ settings: { book }, monitor: { test } }: Context): boolean {
  return (
    !!book &&
    test.complementarity <= Math.max(Math.sqrt(test.tolerances.feasibility), book.accelerationFeasibility) &&
    test.stationarity <= Math.max(Math.sqrt(test.tolerances.optimality), book.accelerationOptimality)
  );
}
