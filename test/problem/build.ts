/** Builds test problems as callbacks, at each level of derivatives. */
import type { Constraints, Problem } from '../../src/index.js';
import { derivative, evaluate, type Formula, parse } from './formula.js';

export interface Statement {
  minimize?: string;
  maximize?: string;
  /** Each as `c <= 1`, `c >= 1`, `c == 1` or `0 <= c <= 1`. */
  rows?: string[];
  start: number[];
  lower?: number | number[];
  upper?: number | number[];
}

export const LEVELS = ['second', 'first', 'none', 'products', 'gradient only', 'jacobian only'] as const;
export type Level = (typeof LEVELS)[number];

function parseRow(text: string): { formula: Formula; lower: number; upper: number } {
  const parts = text.split(/([<>=]=)/);
  if (parts.length === 5) return { formula: parse(parts[2]), lower: Number(parts[0]), upper: Number(parts[4]) };
  const [body, relation, limit] = parts;
  return {
    formula: parse(body),
    lower: relation === '<=' ? -Infinity : Number(limit),
    upper: relation === '>=' ? Infinity : Number(limit),
  };
}

/** The problem with exact first and second derivatives. */
export function exact({ minimize, maximize, rows = [], start, lower, upper }: Statement): Problem {
  const f = parse(minimize ?? maximize!);
  const parsed = rows.map(parseRow);
  const partials = (formula: Formula, last = start.length): [number, Formula][] =>
    start.flatMap((_, i) => {
      const partial = i <= last ? derivative(formula, i) : 0;
      return partial === 0 ? [] : [[i, partial]];
    });
  const first = [...parsed.map(({ formula }) => formula), f].map((formula) => partials(formula));
  const second = first.map((list) => list.flatMap(([i, d]) => partials(d, i).map(([k, dd]) => [i, k, dd] as const)));
  const constraints: Constraints = {
    lower: parsed.map((row) => row.lower),
    upper: parsed.map((row) => row.upper),
    values: (x, c) => parsed.forEach(({ formula }, j) => (c[j] = evaluate(formula, x))),
    jacobian: (x, J) => rows.forEach((_, j) => first[j].forEach(([i, d]) => J.add(j, i, evaluate(d, x)))),
  };
  return {
    start,
    lower,
    upper,
    maximize: maximize !== undefined,
    objective: (x) => evaluate(f, x),
    gradient: (x, g) => first[rows.length].forEach(([i, d]) => (g[i] = evaluate(d, x))),
    constraints: rows.length > 0 ? constraints : undefined,
    hessian(x, weight, multipliers, H) {
      second.forEach((entries, j) => {
        const factor = j < rows.length ? multipliers[j] : weight;
        if (factor !== 0) for (const [i, k, dd] of entries) H.add(i, k, factor * evaluate(dd, x));
      });
    },
  };
}

export const entryAt = (limits: number | ArrayLike<number> | undefined, i: number, absent: number): number =>
  typeof limits === 'number' ? limits : (limits?.[i] ?? absent);

/** Keeps some of the derivatives of an exact problem. Every callback throws if it is called outside the bounds. */
export function atLevel(full: Problem, level: Level): Problem {
  const lower = Float64Array.from(full.start, (_, i) => entryAt(full.lower, i, -Infinity));
  const upper = Float64Array.from(full.start, (_, i) => entryAt(full.upper, i, Infinity));
  const inside =
    <A extends unknown[], R>(callback: (x: Float64Array, ...rest: A) => R) =>
    (x: Float64Array, ...rest: A): R => {
      for (let i = 0; i < x.length; i++) {
        if (!(x[i] >= lower[i] && x[i] <= upper[i])) throw new Error(`Called outside the bounds: x[${i}] = ${x[i]}`);
      }
      return callback(x, ...rest);
    };
  const rows = full.constraints;
  const problem: Problem = {
    ...full,
    objective: inside(full.objective.bind(full)),
    gradient: undefined,
    hessian: undefined,
  };
  const constraints: Constraints | undefined = rows && {
    ...rows,
    values: inside(rows.values.bind(rows)),
    jacobian: undefined,
  };
  if (level !== 'none' && level !== 'jacobian only') problem.gradient = inside(full.gradient!.bind(full));
  if (level === 'second') problem.hessian = inside(full.hessian!.bind(full));
  if (constraints && ['second', 'first', 'jacobian only'].includes(level)) {
    constraints.jacobian = inside(rows!.jacobian!.bind(rows));
  }
  if (level === 'products') {
    problem.hessianProduct = inside((x, weight, multipliers, v, out) =>
      full.hessian!(x, weight, multipliers, {
        add(i, k, value) {
          out[i] += value * v[k];
          if (i !== k) out[k] += value * v[i];
        },
      }),
    );
  }
  if (level === 'products' && constraints) {
    constraints.jacobianProduct = inside((x, v, out) => rows!.jacobian!(x, { add: (j, i, a) => (out[j] += a * v[i]) }));
    constraints.jacobianTransposeProduct = inside((x, v, out) =>
      rows!.jacobian!(x, { add: (j, i, a) => (out[i] += a * v[j]) }),
    );
  }
  return { ...problem, constraints };
}

export const build = (statement: Statement, level: Level = 'second'): Problem => atLevel(exact(statement), level);
