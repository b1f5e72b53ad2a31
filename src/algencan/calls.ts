import { equal } from '../linalg/vector.js';
import { describe, isArrayLike } from '../problem/validate.js';
import { type SubroutineName, SUBROUTINES } from './validate.js';

/** How often each subroutine was called. */
export type Counters = Record<SubroutineName, number>;

export function createCounters(): Counters {
  return Object.fromEntries(SUBROUTINES.map((name) => [name, 0])) as Counters;
}

/** What a subroutine that computes a value returned. */
export function returnedNumber(returned: unknown, name: SubroutineName): number {
  if (typeof returned === 'number') return returned;
  throw new TypeError(`${name} must return a number, but returned ${describe(returned)}`);
}

/**
 * Whether a subroutine that fills its outputs raised the flag by returning NaN. One that returns its answer instead
 * would leave zeros behind, and a zero gradient passes for a solution.
 */
export function raisedFlag(returned: unknown, name: SubroutineName, own?: Float64Array, other?: Float64Array): boolean {
  if (!returned) return Number.isNaN(returned);
  if (returned instanceof Promise) throw new TypeError(`${name} returned a promise; subroutines must be synchronous`);
  if (returned === own || returned === other) return false;
  if (typeof returned === 'number' && isZero(own) && isZero(other)) {
    throw new TypeError(`${name} returned ${returned}; it must fill its arguments, or return NaN for a nonzero flag`);
  }
  if (isArrayLike(returned) && isZero(own) && Array.from(returned).some((entry) => !!entry)) {
    throw new TypeError(`${name} returned an array; it must fill the arguments that it is given instead`);
  }
  return false;
}

function isZero(output: Float64Array | undefined): boolean {
  return !output || output.every((value) => value === 0);
}

/** `jc[k] = value` would leave the matrix empty. An object lists its integer keys first. */
export function checkAdded(entries: object, source: string): void {
  if (/^\d/.test(Object.keys(entries)[0])) throw new TypeError(`${source} wrote by index; it must call add(…)`);
}

/** Remembers the last vector that it was shown. */
export class Memory {
  private readonly last: Float64Array;
  private known = false;

  constructor(length: number) {
    this.last = new Float64Array(length);
  }

  /** Whether `vector` is the one shown last time. */
  repeats(vector: Float64Array): boolean {
    if (this.known && equal(vector, this.last)) return true;
    this.last.set(vector);
    this.known = true;
    return false;
  }
}
