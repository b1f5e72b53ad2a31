/** Solves the instance named in the first argument with default options, and prints a `Run` as JSON. */
import { solve } from 'auglag';
import { leastDistance } from '../../examples/packing/check.js';
import { SPHERE_RADIUS } from '../../examples/packing/spheres.js';
import { build, type Instance } from './instances.js';
import { median, type Run } from './report.js';

const instance = JSON.parse(process.argv[2]) as Instance;
const [warmUps, repeats] = process.argv.slice(3).map(Number);

function run(): Run {
  const problem = build(instance);
  const [before, cpuBefore] = [performance.now(), process.cpuUsage()];
  const { status, objective, iterations, x } = solve(problem);
  const [seconds, cpu] = [(performance.now() - before) / 1e3, process.cpuUsage(cpuBefore)];
  const megabytes = process.resourceUsage().maxRSS / 1024;
  const diameter = 2 * SPHERE_RADIUS;
  const overlap = instance[0] === 'spheres' ? diameter - leastDistance(x, diameter) : undefined;
  const steps = iterations.inner + iterations.acceleration;
  return { status, objective, steps, seconds, cpuSeconds: (cpu.user + cpu.system) / 1e6, megabytes, overlap };
}

console.log(JSON.stringify(median(Array.from({ length: warmUps + repeats }, run).slice(warmUps))));
