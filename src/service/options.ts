import { OPTIONS, resolveOptions, type SolveOptions } from '../lagrangian/options.js';
import { checkKeys, describe, finiteVector } from '../problem/validate.js';
import { now, type PlainOptions, type Terms } from './task.js';

/** The options of `solve`. Here `timeLimit` counts from the call, so it covers the wait for a thread. */
export interface AsyncOptions extends SolveOptions {
  /** Stops the solve, which then resolves with status `aborted` and its best point. */
  signal?: AbortSignal;
}

/** @internal */
export const ASYNC_OPTIONS = [...Object.keys(OPTIONS), 'signal'];

/** @internal Checks the options and copies them, so that later changes do not reach a waiting job. */
export function readTerms(given: AsyncOptions): Terms {
  checkKeys(given, 'options', ASYNC_OPTIONS, 'option');
  const { signal, ...solveOptions } = given;
  if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
    throw new TypeError(`Option signal must be an AbortSignal, but is ${describe(signal)}`);
  }
  const { timeLimit } = resolveOptions(solveOptions);
  const { onIteration, log, warmStart, ...rest } = solveOptions;
  const options: PlainOptions = rest;
  if (warmStart) {
    const { x, multipliers } = warmStart;
    options.warmStart = {
      x: finiteVector(x, 'warmStart.x'),
      multipliers: multipliers === undefined ? undefined : finiteVector(multipliers, 'warmStart.multipliers'),
    };
  }
  const deadline = now() + 1000 * timeLimit;
  return { options, deadline, signal, onIteration, log: log === true ? console.log : log || undefined };
}

/** @internal Requires a whole number from `least` on, or undefined. */
export function checkCount(name: string, value: unknown, least: number, most = Number.MAX_SAFE_INTEGER): void {
  if (value === undefined) return;
  const range = most < Number.MAX_SAFE_INTEGER ? `from ${least} to ${most}` : `${least} or more`;
  const message = `Option ${name} must be a whole number, ${range}, but is ${describe(value)}`;
  if (typeof value !== 'number') throw new TypeError(message);
  if (Math.floor(value) !== value || value < least || value > most) throw new RangeError(message);
}

/** @internal Requires a positive, finite number, or undefined. */
export function checkPositive(name: string, value: unknown): void {
  if (value === undefined) return;
  const message = `Option ${name} must be positive and finite, but is ${describe(value)}`;
  if (typeof value !== 'number') throw new TypeError(message);
  if (!(value > 0 && value < Infinity)) throw new RangeError(message);
}
