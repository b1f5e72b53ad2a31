import { Model, type ModelResult, type Problem, solve, solveAsync, type Status } from 'auglag';
import { algencan } from 'auglag/algencan';

const problem: Problem = { start: [1], objective: (x) => x[0] ** 2 };
export const status: Status = solve(problem, { timeLimit: 1 }).status;

const model = new Model();
const x = model.variable({ lower: 0 });
model.minimize`(${x} - 1)^2`;
const result: ModelResult = await solveAsync(model);
export const value: number = result.value(x);
export type BookResult = ReturnType<typeof algencan>;

// @ts-expect-error: no such option
solve(problem, { timeLimt: 1 });
