import type { Iteration, Result } from 'auglag';

const SECONDS_BETWEEN_LINES = 2;

/** An `onIteration` listener that stays silent in short runs and prints a line now and then in long ones. */
export function progress(): (iteration: Iteration) => void {
  let last = 0;
  return ({ phase, iteration, objective, infeasibility, optimality, seconds }) => {
    if (phase === 'start') last = 0;
    if (seconds < last + SECONDS_BETWEEN_LINES) return;
    last = seconds;
    const errors = `infeasibility ${infeasibility.toExponential(1)}, optimality ${optimality.toExponential(1)}`;
    console.log(`  ${seconds.toFixed(0)} s, step ${iteration}: objective ${objective.toExponential(6)}, ${errors}`);
  };
}

/** Whether the run found a solution. If not, says why and makes the process end with code 1. */
export function solved({ status, message }: Result): boolean {
  if (status === 'solved') return true;
  console.error(`No solution (${status}): ${message}`);
  process.exitCode = 1;
  return false;
}
