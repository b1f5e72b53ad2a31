import { Model, type Result } from '../../src/index.js';

export const job = (kind: string, data = {}) => ({
  module: new URL('jobs.mjs', import.meta.url),
  data: { kind, ...data },
});

export const sharedFlag = () => new Int32Array(new SharedArrayBuffer(4));

export function open(gate: Int32Array) {
  Atomics.store(gate, 0, 1);
  Atomics.notify(gate, 0);
}

export const PATIENTLY = { timeout: 60_000, interval: 10 };

/** All of a result but its times. */
export const bits = ({ seconds: _seconds, timing: _timing, ...rest }: Result) => rest;

/** The point of the unit disc that is nearest to (target, 0). */
export function projection(value = 3) {
  const model = new Model();
  const target = model.parameter(value, { name: 'target' });
  const [x, y] = model.variables(2, { name: 'p', start: 0.5 });
  model.minimize`(${x} - ${target})^2 + ${y}^2`;
  const disc = model.subjectTo`${x}^2 + ${y}^2 <= 1`;
  return { model, target, x, disc };
}

/** Himmelblau's function, with its four minima. */
export function himmelblau() {
  const model = new Model();
  const [x, y] = model.variables(2, { lower: -5, upper: 5 });
  model.minimize`(${x}^2 + ${y} - 11)^2 + (${x} + ${y}^2 - 7)^2`;
  return model;
}

/** The chained Rosenbrock function. Newton's method needs more than n steps, so the time grows as n². */
export function chain(n: number) {
  const model = new Model();
  const x = model.variables(n, { start: (i) => (i % 2 ? 1 : -1.2) });
  for (let i = 1; i < n; i++) model.minimize`100 * (${x[i]} - ${x[i - 1]}^2)^2 + (1 - ${x[i - 1]})^2`;
  return model;
}
