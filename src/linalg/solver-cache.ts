import type { NativeSolver } from './addon.js';

const CAPACITY = 4;

/** Native solvers that finished solves have left on this thread, oldest first, each with its symbolic analysis. */
const parked: { choice: string; solver: NativeSolver }[] = [];

/** Keeps a small solver for `takeParked`, and frees a large one. */
export function park(choice: string, solver: NativeSolver): void {
  if (!solver.restart()) return solver.dispose();
  parked.push({ choice, solver });
  if (parked.length > CAPACITY) parked.shift()?.solver.dispose();
}

export function takeParked(choice: string, fits: (solver: NativeSolver) => boolean): NativeSolver | undefined {
  const index = parked.findLastIndex((entry) => entry.choice === choice && fits(entry.solver));
  return index < 0 ? undefined : parked.splice(index, 1)[0].solver;
}
