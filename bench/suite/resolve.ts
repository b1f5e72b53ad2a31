// What a re-solve costs beside a cold solve, in model predictive control of the van der Pol system with N = 100.
import { solve } from 'auglag';
import { control, type Tick } from '../../examples/mpc/controller.js';
import { planner } from '../../examples/mpc/oscillator.js';

const STEPS = 100;
const TICKS = 200;
const WARM_UP_ROUNDS = 2;
const ROUNDS = 2;
const DISTURBANCE = 0.3;

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];
const stepsOf = ({ iterations }: Tick['plan']): number => iterations.inner + iterations.acceleration;

const rows = new Map<string, { seconds: number[]; steps: number[] }>();
function note(name: string, seconds: number, plan: Tick['plan']): void {
  if (plan.status !== 'solved') throw new Error(`${name}: ${plan.message}`);
  if (!rows.has(name)) rows.set(name, { seconds: [], steps: [] });
  rows.get(name)!.seconds.push(seconds);
  rows.get(name)!.steps.push(stepsOf(plan));
}

// Only this solve generates kernels and analyses the matrix: later ones find both in the thread's caches.
const [first] = control(STEPS, 1, () => 0);

for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
  if (round === WARM_UP_ROUNDS) rows.clear();
  let phase = 0;
  for (const { state, plan, seconds } of control(STEPS, TICKS, () => DISTURBANCE * Math.sin(++phase * phase))) {
    note('re-solve: new state, warmStart', seconds, plan);
    const began = performance.now();
    const { model } = planner(STEPS, state);
    const built = performance.now();
    const cold = solve(model);
    const solved = performance.now();
    const again = solve(model);
    note('the same model again, no warmStart', (performance.now() - solved) / 1000, again);
    note('a new model of the same shape', (solved - built) / 1000, cold);
    note('the same, with its building', (solved - began) / 1000, cold);
  }
}

note('cold: the first solve on the thread', first.seconds, first.plan);
const [warm] = rows.values();
for (const [name, { seconds, steps }] of rows) {
  const ratio = median(warm.seconds) / median(seconds);
  console.log(
    `${name.padEnd(38)} median ${(1000 * median(seconds)).toFixed(3)} ms, ${median(steps)} steps; re-solve / this = ${ratio.toPrecision(2)}`,
  );
}
