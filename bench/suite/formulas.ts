/**
 * What formulas cost: the van der Pol control model (13.14), built and solved as formulas and as hand-written
 * callbacks, each in a new process. Given an Ipopt that speaks the AMPL protocol, it also times both commands on the
 * model as a .nl file.
 *
 *     npm run build:js && tsx bench/suite/formulas.ts [--steps 100000] [--runs 3] [--ipopt PATH] [--only formulas|callbacks]
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { Model, type Problem, solve, writeNl } from 'auglag';

const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const INITIAL = { x: -2, y: 4, z: 0 };

function formulas(steps: number): Model {
  const model = new Model();
  const dt = 1 / steps;
  const u = model.variables(steps);
  const [x, y, z] = [INITIAL.x, INITIAL.y, INITIAL.z].map((first) => [first, ...model.variables(steps)]);
  for (let i = 0; i < steps; i++) {
    model.subjectTo`${x[i + 1]} == ${x[i]} + ${dt} * ${y[i]}`;
    model.subjectTo`${y[i + 1]} == ${y[i]} + ${dt} * (${u[i]} - ${x[i]} - (${x[i]}^2 - 1) * ${y[i]})`;
    model.subjectTo`${z[i + 1]} == ${z[i]} + ${dt} * (${x[i]}^2 + ${y[i]}^2 + ${u[i]}^2) / 2`;
  }
  model.minimize(z[steps]);
  return model;
}

/** The same variables and rows in the same order. The states after step i are at X + i, Y + i and Z + i. */
function callbacks(steps: number): Problem {
  const dt = 1 / steps;
  const [X, Y, Z] = [steps, 2 * steps, 3 * steps];
  return {
    start: new Float64Array(4 * steps),
    objective: (v) => v[Z + steps - 1],
    gradient: (_, g) => void (g[Z + steps - 1] = 1),
    constraints: {
      count: 3 * steps,
      lower: 0,
      upper: 0,
      values(v, c) {
        for (let i = 0, { x, y, z } = INITIAL; i < steps; x = v[X + i], y = v[Y + i], z = v[Z + i], i++) {
          c[3 * i] = v[X + i] - x - dt * y;
          c[3 * i + 1] = v[Y + i] - y - dt * (v[i] - x - (x * x - 1) * y);
          c[3 * i + 2] = v[Z + i] - z - (dt * (x * x + y * y + v[i] * v[i])) / 2;
        }
      },
      jacobian(v, J) {
        for (let i = 0, row = 0; i < steps; i++, row += 3) {
          J.add(row, X + i, 1);
          J.add(row + 1, Y + i, 1);
          J.add(row + 1, i, -dt);
          J.add(row + 2, Z + i, 1);
          J.add(row + 2, i, -dt * v[i]);
          if (i === 0) continue;
          const x = v[X + i - 1];
          const y = v[Y + i - 1];
          J.add(row, X + i - 1, -1);
          J.add(row, Y + i - 1, -dt);
          J.add(row + 1, X + i - 1, dt * (1 + 2 * x * y));
          J.add(row + 1, Y + i - 1, dt * (x * x - 1) - 1);
          J.add(row + 2, X + i - 1, -dt * x);
          J.add(row + 2, Y + i - 1, -dt * y);
          J.add(row + 2, Z + i - 1, -1);
        }
      },
    },
    hessian(v, _, multipliers, H) {
      for (let i = 0; i < steps; i++) {
        const dynamics = 2 * dt * multipliers[3 * i + 1];
        const cost = -dt * multipliers[3 * i + 2];
        H.add(i, i, cost);
        if (i === 0) continue;
        H.add(X + i - 1, X + i - 1, cost + dynamics * v[Y + i - 1]);
        H.add(Y + i - 1, X + i - 1, dynamics * v[X + i - 1]);
        H.add(Y + i - 1, Y + i - 1, cost);
      }
    },
  };
}

function solveOnce(build: (steps: number) => Model | Problem, steps: number): object {
  const began = performance.now();
  const { status, objective, iterations, timing } = solve(build(steps));
  const seconds = (performance.now() - began) / 1000;
  return { seconds, status, objective, iterations, timing, peakMegabytes: process.resourceUsage().maxRSS >> 10 };
}

function output(program: string, args: string[]): string {
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1' };
  return execFileSync(program, args, { encoding: 'utf8', env }).trim();
}

/** The ratio of the two least times, from runs in turn. */
function compare(runs: number, contenders: Record<string, () => number>): void {
  const rounds = Array.from({ length: runs }, () => Object.values(contenders).map((time) => time()));
  const best = [0, 1].map((k) => Math.min(...rounds.map((round) => round[k])));
  const times = Object.keys(contenders).map((name, k) => `${name} ${best[k].toFixed(2)} s`);
  console.log(`${times.join(', ')}: ratio ${(best[0] / best[1]).toFixed(2)}`);
}

function compareWithIpopt(steps: number, runs: number, ipopt: string): void {
  const directory = mkdtempSync(join(tmpdir(), 'auglag-'));
  const stub = join(directory, 'control');
  const timed = (program: string, ...args: string[]): number => {
    const began = performance.now();
    console.log(
      output(program, [...args, stub, '-AMPL'])
        .split('\n')
        .at(-1),
    );
    return (performance.now() - began) / 1000;
  };
  try {
    writeFileSync(`${stub}.nl`, writeNl(formulas(steps)));
    compare(runs, { auglag: () => timed(process.execPath, COMMAND), Ipopt: () => timed(ipopt) });
  } finally {
    rmSync(directory, { recursive: true });
  }
}

const text = { type: 'string' } as const;
const { values: flags } = parseArgs({ options: { steps: text, runs: text, ipopt: text, only: text } });
const [steps, runs] = [Number(flags.steps ?? 1e5), Number(flags.runs ?? 3)];
if (flags.only) {
  console.log(JSON.stringify(solveOnce(flags.only === 'formulas' ? formulas : callbacks, steps)));
} else {
  const inChild = (only: string): number => {
    const report = output(process.execPath, [
      ...process.execArgv,
      process.argv[1],
      `--steps=${steps}`,
      `--only=${only}`,
    ]);
    console.log(only, report);
    return (JSON.parse(report) as { seconds: number }).seconds;
  };
  compare(runs, { formulas: () => inChild('formulas'), callbacks: () => inChild('callbacks') });
  if (flags.ipopt) compareWithIpopt(steps, runs, flags.ipopt);
}
