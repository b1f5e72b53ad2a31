import { chart } from '../support/chart.js';
import { flag, runExample } from '../support/command.js';
import { save } from '../support/files.js';
import { uniformRandom } from '../support/random.js';
import { figure } from '../support/svg.js';
import { control, type Tick } from './controller.js';

const FLAGS = {
  steps: flag.count(100, 'steps in each plan', 50, 100_000),
  ticks: flag.count(200, 'plans to make and apply', 2, 100_000),
  disturbance: flag.number(0.3, 'the largest random force on the oscillator', 0, 1),
  out: flag.text('out/mpc.svg', 'where to write the picture'),
};

function describeCost({ seconds, plan: { iterations } }: Tick): string {
  return `${(1000 * seconds).toFixed(2)} ms, ${iterations.inner + iterations.acceleration} steps`;
}

function picture(ticks: Tick[]): string {
  const over = (label: string, read: (tick: Tick) => number) => ({
    label,
    points: ticks.map((tick): [number, number] => [tick.time, read(tick)]),
  });
  const series = [
    over('position', ({ state }) => state.position),
    over('velocity', ({ state }) => state.velocity),
    over('control', (tick) => tick.control),
  ];
  return figure([chart({ caption: 'The oscillator under control', xLabel: 'time', series, width: 640 })]);
}

await runExample('Model predictive control of the van der Pol oscillator, by warm re-solves.', FLAGS, (flags) => {
  const random = uniformRandom(1);
  const ticks = [...control(flags.steps, flags.ticks, () => flags.disturbance * (2 * random() - 1))];
  const later = ticks.slice(1).toSorted((a, b) => a.seconds - b.seconds);
  const { position, velocity } = ticks[ticks.length - 1].state;
  console.log(`First plan:        ${describeCost(ticks[0])}`);
  console.log(`Median later plan: ${describeCost(later[later.length >> 1])}`);
  console.log(`Last state:        position ${position.toFixed(4)}, velocity ${velocity.toFixed(4)}`);
  save(flags.out, picture(ticks));
});
