/** Checks of what users hand to a model. */
import { describe, isArrayLike } from '../problem/validate.js';

/** One number for all, a number for each, or a function of the position. */
export type Numbers = number | ArrayLike<number> | ((index: number) => number);

export const FIXED_AT_CREATION =
  'Starts and bounds are plain numbers: write a bound that changes as a constraint, and give a new start as warmStart.';

export function checkName(name: unknown): string {
  if (typeof name === 'string' && name !== '') return name;
  throw new TypeError(`A name must be a string that is not empty, but it is ${describe(name)}.`);
}

/** A function that gives the option's number for each of `count` positions. */
export function numberSource(numbers: Numbers, count: number, option: string): (index: number) => unknown {
  if (typeof numbers === 'number') return () => numbers;
  if (typeof numbers === 'function') return numbers;
  if (!isArrayLike(numbers)) {
    throw new TypeError(`"${option}" must be a number, an array or a function, but it is ${describe(numbers)}.`);
  }
  if (numbers.length !== count)
    throw new RangeError(`"${option}" has ${numbers.length} numbers for ${count} variables.`);
  return (index) => numbers[index];
}
