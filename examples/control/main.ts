import { type Operand, solve } from 'auglag';
import { chart, type Series } from '../support/chart.js';
import { flag, runExample } from '../support/command.js';
import { save } from '../support/files.js';
import { solved } from '../support/outcome.js';
import { figure, type Point } from '../support/svg.js';
import { controlModel } from './model.js';

const MOST_PLOTTED_POINTS = 400;

await runExample(
  'Steers a Van der Pol oscillator at the least cost, and plots its states and its control.',
  {
    steps: flag.count(1000, 'time steps'),
    cost: flag.choice(['state', 'sum'], 'gather the cost in a state (13.14), or sum it in the objective (13.13)'),
    'max-control': flag.positive(undefined, 'keep |u| at or below this, such as 1'),
    'min-velocity': flag.number(undefined, 'keep y at or above this, such as 3'),
    out: flag.text('out/control.svg', 'the picture'),
  },
  ({ steps, cost, 'max-control': maxControl, 'min-velocity': minVelocity, out }) => {
    const { model, x, y, u } = controlModel({ steps, cost, maxControl, minVelocity });
    const result = solve(model, { log: true });
    if (!solved(result)) return;

    const stride = Math.ceil(steps / MOST_PLOTTED_POINTS);
    const curve = (label: string, values: Operand[]): Series => ({
      label,
      points: values.flatMap((value, i): Point[] => (i % stride ? [] : [[i / steps, result.value(value)]])),
    });
    const limit = (label: string, level: number | undefined): Series[] =>
      level === undefined ? [] : [{ label, style: 'dashed', points: [0, 1].map((t) => [t, level]) }];
    const states = [curve('position x', x), curve('velocity y', y), ...limit('least y', minVelocity)];
    const control = [curve('control u', u), ...limit('least u', maxControl && -maxControl)];
    const panels = [
      chart({ caption: 'States', xLabel: 'time', series: states }),
      chart({ caption: `Control, at a cost of ${result.objective.toFixed(4)}`, xLabel: 'time', series: control }),
    ];
    save(out, figure(panels));
  },
);
