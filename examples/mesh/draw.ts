import { COLOURS, element, frameAround, type Panel, pathData, type Point } from '../support/svg.js';

/** Grid lines cover about this share of the picture, however many there are. */
const INK = 0.08;

export function drawGrid(caption: string, grid: Point[][], size: number): Panel {
  const { width, height, toPixels } = frameAround(grid.flat(), size);
  const rows = grid.map((row) => row.map(toPixels));
  const columns = rows[0].map((_, j) => rows.map((row) => row[j]));
  const boundary = [rows, columns].flatMap((lines) => [lines[0], lines[lines.length - 1]]);
  const thickness = Math.min(1, (INK * size) / rows.length).toFixed(2);
  const content = [
    element('path', {
      d: pathData([...rows, ...columns]),
      fill: 'none',
      stroke: COLOURS[0],
      'stroke-width': thickness,
    }),
    element('path', { d: pathData(boundary), fill: 'none', stroke: 'black', 'stroke-width': 1.2 }),
  ];
  return { caption, width, height, content };
}
