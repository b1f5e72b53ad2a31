export type { SolveOptions } from './lagrangian/options.js';
export type { Iteration, Result, Status, WarmStart } from './lagrangian/result.js';
export type { Constraints, MatrixEntries, Problem } from './problem/problem.js';
export { solve } from './solve.js';
