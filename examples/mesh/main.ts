import { chart, type Series } from '../support/chart.js';
import { flag, runExample } from '../support/command.js';
import { save } from '../support/files.js';
import { progress, solved } from '../support/outcome.js';
import { figure, type Point } from '../support/svg.js';
import { drawGrid } from './draw.js';
import { paretoFront, type SolvedMesh, solveMesh } from './front.js';
import { weightedModel } from './model.js';
import { firstGrid, REGIONS } from './regions.js';

/** Δ in f_A ≤ (1 + Δ)·min f_A, loosest first: each is then a good start for the next. */
const ALLOWANCES = [0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1];
const PIXELS_PER_CELL = 5;
const SMALLEST_PANEL = 300;

function report(name: string, { result, edgeMeasure, areaMeasure }: SolvedMesh): boolean {
  const measures = `f_S = ${edgeMeasure.toExponential(6)}  f_A = ${areaMeasure.toExponential(6)}`;
  console.log(`${name.padEnd(9)} ${measures}  ${result.status} in ${result.seconds.toFixed(2)} s`);
  return solved(result);
}

await runExample(
  'Fits grids into a curved region, trading smoothness (f_S) against equal cells (f_A), and draws the trade-off.',
  {
    region: flag.choice(['ellipse', 'horn', 'large-horn'], 'the region'),
    size: flag.count(undefined, 'nodes along a side (default: 25, 11 or 100, by the region)', 3, 1000),
    gamma: flag.number(0.1, 'the weight of f_S in the weighted problem', 0, 1),
    out: flag.text('out/mesh.svg', 'the picture'),
  },
  ({ region, size = REGIONS[region].size, gamma, out }) => {
    const start = firstGrid(REGIONS[region].region, size);
    const options = { onIteration: progress() };
    const weighted: SolvedMesh[] = [];
    for (const weight of [0, gamma, 1]) {
      weighted.push(solveMesh(weightedModel(start, weight), options));
      if (!report(`γ = ${weight}`, weighted[weighted.length - 1])) return;
    }
    const [equalCells, blend, smooth] = weighted;

    const front: SolvedMesh[] = [];
    const ceilings = ALLOWANCES.map((allowance) => (1 + allowance) * equalCells.areaMeasure);
    for (const mesh of paretoFront(start, ceilings, options)) {
      if (!report(`Δ = ${ALLOWANCES[front.length]}`, mesh)) return;
      front.push(mesh);
    }

    const pixels = Math.max(SMALLEST_PANEL, PIXELS_PER_CELL * size);
    const measures = (mesh: SolvedMesh): Point => [mesh.areaMeasure, mesh.edgeMeasure];
    const series: Series[] = [
      { label: 'Δ = 0.1 … 0.9', style: 'line-and-dots', points: front.map(measures) },
      { label: `γ = ${gamma}`, style: 'dots', points: [measures(blend)] },
    ];
    const panels = [
      drawGrid('First grid', start, pixels),
      drawGrid('Equal cells, γ = 0', equalCells.grid, pixels),
      drawGrid('Smoothest, γ = 1', smooth.grid, pixels),
      drawGrid(`Weighted, γ = ${gamma}`, blend.grid, pixels),
      drawGrid('Constrained, Δ = 0.1', front[front.length - 1].grid, pixels),
    ];
    const sides = { width: panels[0].width, height: pixels };
    save(
      out,
      figure([...panels, chart({ caption: 'Pareto front', xLabel: 'f_A', yLabel: 'f_S', series, ...sides })], 3),
    );
  },
);
