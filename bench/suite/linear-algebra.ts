/**
 * The back ends side by side on KKT matrices of five kinds: CPU time to factorise and solve once the pattern has been
 * analysed, and the error of the solution.
 *
 *     tsx bench/suite/linear-algebra.ts
 */
import { KktSolver, type KktSystem, type LinearSolverChoice } from '../../src/linalg/kkt-solver.js';
import {
  distance,
  type Entry,
  gridSystem,
  kkt,
  randomSystem,
  randomVector,
  secondDifferences,
  times,
} from '../../test/linalg/kkt-fixtures.js';

const CHOICES: LinearSolverChoice[] = ['auto', 'ldl', 'multifrontal', 'cholmod'];
const RUNS = 3;

/** Each state follows from the one before and a control. */
function controlChain(steps: number): KktSystem {
  const hessian = Array.from({ length: 2 * steps }, (_, i): Entry => [i, i, 1 / steps]);
  const jacobian: Entry[] = [];
  for (let i = 0; i < steps; i++) {
    jacobian.push([i, i, 1], [i, steps + i, -1 / steps]);
    if (i > 0) jacobian.push([i, i - 1, 1 / steps - 1]);
  }
  return kkt(2 * steps, steps, hessian, jacobian);
}

const SYSTEMS: Record<string, () => KktSystem> = {
  'control chain, 100,000 steps': () => controlChain(100_000),
  '3-D grid, 25³': () => gridSystem(25),
  'random, 4,000 × 3,000': () => randomSystem(1, { n: 4000, m: 3000, convex: true }),
  'random, 200 × 100': () => randomSystem(1, { n: 200, m: 100, convex: true }),
  'second differences, H = 0': () => secondDifferences(30_000),
};

function cpuMilliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function measure(system: KktSystem, choice: LinearSolverChoice): string {
  const exact = randomVector(1, system.hessian.rows + system.jacobian.rows);
  const rhs = times(system, 0, exact);
  const out = new Float64Array(rhs.length);
  const solver = new KktSolver(choice);
  try {
    let best = Infinity;
    // The first run analyses.
    for (let run = 0; run <= RUNS; run++) {
      const started = cpuMilliseconds();
      if (solver.factorize(system)) solver.solve(rhs, out);
      if (run > 0) best = Math.min(best, cpuMilliseconds() - started);
    }
    return `${Number(best.toPrecision(3))} ms, ${distance(out, exact).toExponential(0)}`;
  } finally {
    solver.dispose();
  }
}

const row = (cells: string[]): void => console.log(cells.map((cell, i) => cell.padEnd(i === 0 ? 30 : 20)).join(''));
row(['matrix: time, largest error', ...CHOICES]);
for (const [name, build] of Object.entries(SYSTEMS)) {
  const system = build();
  row([name, ...CHOICES.map((choice) => measure(system, choice))]);
}
