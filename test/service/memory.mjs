// node test/service/memory.mjs loop|pool [SOLVES]: prints the resident memory after each twentieth of the solves.
// They are callbacks, one model with a changing parameter, and new models. A tenth of them throw.
import { Model, solve, SolverPool } from '../../dist/index.js';
import build from './jobs.mjs';

const SOLVES = Number(process.argv[3] ?? 20_000);
const BATCH = SOLVES / 20;

function hyperbola() {
  const model = new Model();
  const [x, y] = model.variables(2, { start: [1.5, 1] });
  const product = model.parameter(1);
  model.minimize`${x}^2 + ${y}^2`;
  model.subjectTo`${x} * ${y} == ${product}`;
  return { model, product };
}

const kept = hyperbola();
function jobAt(k) {
  const kind = k % 10;
  if (kind < 3) return { module: new URL('jobs.mjs', import.meta.url), data: { kind: 'curve', fails: kind === 0 } };
  const { model, product } = kind === 3 ? hyperbola() : kept;
  product.value = 1 + k / SOLVES;
  return model;
}

const pool = process.argv[2] === 'pool' ? new SolverPool({ workers: 1 }) : undefined;
const report = { solved: 0, thrown: 0, megabytes: [] };
for (let k = 1; k <= SOLVES; k++) {
  const job = jobAt(k);
  try {
    // Without a pool nothing is awaited, so no finalizer ever runs.
    const { status } = pool ? await pool.solve(job) : solve(job.data ? build(job.data) : job);
    if (status === 'solved') report.solved++;
  } catch (error) {
    if (error.message !== 'planned') throw error;
    report.thrown++;
  }
  if (k % BATCH === 0) report.megabytes.push(Math.round(process.memoryUsage.rss() / 2 ** 20));
}
console.log(JSON.stringify(report));
