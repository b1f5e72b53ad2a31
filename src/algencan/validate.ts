import {
  checkFunction,
  checkKeys,
  describe,
  finiteVector,
  isArrayLike,
  LARGEST_DIMENSION,
  limits,
} from '../problem/validate.js';
import type { AlgencanParameters, Subroutines } from './parameters.js';

/** In the order of `coded`. */
export const SUBROUTINES = [
  'fsub',
  'gsub',
  'hsub',
  'csub',
  'jacsub',
  'hcsub',
  'fcsub',
  'gjacsub',
  'gjacpsub',
  'hlsub',
  'hlpsub',
] as const;
const TOLERANCES = ['epsfeas', 'epsopt'] as const;
const THRESHOLDS = ['efstain', 'eostain', 'efacc', 'eoacc'] as const;
const FILES = ['outputfnm', 'specfnm'] as const;
const PROBLEM = ['n', 'x', 'l', 'u', 'm', 'lambda', 'equatn', 'linear'];
const CONTROLS = ['checkder', 'vparam', 'nvparam', 'coded', 'jcnnzmax', 'hnnzmax', 'log'];
const PARAMETERS = [...PROBLEM, ...CONTROLS, ...SUBROUTINES, ...TOLERANCES, ...THRESHOLDS, ...FILES];

/** Problem (10.1), checked and copied. */
export interface BookProblem {
  readonly n: number;
  readonly m: number;
  readonly x: Float64Array;
  readonly l: Float64Array;
  readonly u: Float64Array;
  readonly lambda: Float64Array;
  readonly equatn: Uint8Array;
  readonly linear: Uint8Array;
  /** Those that are coded. */
  readonly subroutines: Subroutines;
}

/** Checks every parameter but the keywords, and returns the problem. */
export function checkParameters(parameters: AlgencanParameters): BookProblem {
  checkKeys(parameters, 'The argument of algencan', PARAMETERS, 'parameter');
  checkControls(parameters);
  const x = finiteVector(parameters.x, 'x', count(parameters.n, 'n'));
  const n = x.length;
  if (n === 0) throw new RangeError('x is empty; a problem needs at least one variable');
  const [l, u] = limits(parameters.l, parameters.u, n, 'l', 'u');

  const { equatn, linear = false, lambda } = parameters;
  const m = count(parameters.m ?? (isArrayLike(equatn) ? equatn.length : undefined), 'm');
  if (m === undefined && (parameters.csub || parameters.fcsub || equatn !== undefined)) {
    throw new TypeError('m is missing: give the number of constraints, or equatn as an array');
  }
  if (m && equatn === undefined) throw new TypeError('equatn is missing: it says which constraints are equalities');
  return {
    n,
    m: m ?? 0,
    x,
    l,
    u,
    lambda: lambda === undefined ? new Float64Array(m ?? 0) : finiteVector(lambda, 'lambda', m ?? 0),
    equatn: flags(equatn ?? false, 'equatn', m ?? 0),
    linear: flags(linear, 'linear', m ?? 0),
    subroutines: codedSubroutines(parameters),
  };
}

function checkControls(parameters: AlgencanParameters): void {
  const check = (name: keyof AlgencanParameters, holds: (value: unknown) => boolean, rule: string): void => {
    const value: unknown = parameters[name];
    if (value === undefined || holds(value)) return;
    const Fault = typeof value === 'number' && rule.includes('number') ? RangeError : TypeError;
    throw new Fault(`${name} must be ${rule}, but is ${describe(value)}`);
  };
  for (const name of TOLERANCES)
    check(name, (v) => typeof v === 'number' && v > 0 && v < Infinity, 'a positive number');
  for (const name of THRESHOLDS) check(name, (v) => typeof v === 'number' && !Number.isNaN(v), 'a number');
  for (const name of FILES) check(name, (v) => typeof v === 'string', 'a file name');
  check('checkder', (v) => typeof v === 'boolean', 'true or false');
  check('log', (v) => typeof v === 'boolean' || typeof v === 'function', 'true, false or a function');
  check('vparam', Array.isArray, 'an array of strings');
  const entries = parameters.vparam?.length ?? 0;
  if ((count(parameters.nvparam, 'nvparam') ?? 0) > entries) {
    throw new RangeError(`nvparam is ${parameters.nvparam}, but vparam has length ${entries}`);
  }
}

function count(value: unknown, name: string): number | undefined {
  if (value === undefined) return value;
  const message = `${name} must be an integer from 0 to ${LARGEST_DIMENSION}, but is ${describe(value)}`;
  if (typeof value !== 'number') throw new TypeError(message);
  if (!Number.isInteger(value) || value < 0 || value > LARGEST_DIMENSION) throw new RangeError(message);
  return value;
}

/** Logical arrays may also hold 0 and 1, as a Uint8Array must. */
function flags(value: unknown, name: string, length: number): Uint8Array {
  if (typeof value === 'boolean') return new Uint8Array(length).fill(Number(value));
  if (!isArrayLike(value)) throw new TypeError(`${name} must be an array of booleans, but is ${describe(value)}`);
  if (value.length !== length)
    throw new RangeError(`${name} must have length ${length}, but has length ${value.length}`);
  return new Uint8Array(length).map((_, j) => {
    const flag = value[j];
    if (typeof flag === 'boolean' || flag === 0 || flag === 1) return Number(flag);
    throw new TypeError(`${name}[${j}] must be true or false, but is ${describe(flag)}`);
  });
}

function codedSubroutines(parameters: AlgencanParameters): Subroutines {
  const coded = parameters.coded === undefined ? undefined : flags(parameters.coded, 'coded', SUBROUTINES.length);
  const subroutines: Subroutines = {};
  SUBROUTINES.forEach((name, k) => {
    if (coded?.[k] === 0) return;
    if (coded && !parameters[name]) throw new TypeError(`coded[${k}] is true, but ${name} is missing`);
    checkFunction(parameters[name], name, false);
    if (parameters[name]) Reflect.set(subroutines, name, parameters[name]);
  });
  return subroutines;
}
