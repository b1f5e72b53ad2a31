/**
 * Places the inner nodes of a grid whose boundary is given. Two measures compete: f_S, half the mean squared edge,
 * is least for a smooth grid (13.15); f_A, half the mean square of twice a cell's area, for equal cells (13.16).
 */
import { type Expression, expr, Model, type Operand, type Parameter, sum } from 'auglag';
import type { Point } from '../support/svg.js';

type Node = readonly [x: Operand, y: Operand];

export interface MeshModel {
  readonly model: Model;
  readonly nodes: Node[][];
  readonly edgeMeasure: Expression;
  readonly areaMeasure: Expression;
}

function meshModel(grid: Point[][]): MeshModel {
  const model = new Model();
  const [lastRow, lastColumn] = [grid.length - 1, grid[0].length - 1];
  const nodes = grid.map((row, i) =>
    row.map((point, j): Node => {
      const onBoundary = i === 0 || i === lastRow || j === 0 || j === lastColumn;
      return onBoundary ? point : [model.variable({ start: point[0] }), model.variable({ start: point[1] })];
    }),
  );

  const squaredLength = ([ax, ay]: Node, [bx, by]: Node): Expression => expr`(${bx} - ${ax})^2 + (${by} - ${ay})^2`;
  const squaredArea = ([ax, ay]: Node, [bx, by]: Node, [cx, cy]: Node, [dx, dy]: Node): Expression =>
    expr`((${cx} - ${ax}) * (${dy} - ${by}) - (${cy} - ${ay}) * (${dx} - ${bx}))^2`;
  const edges: Expression[] = [];
  const cells: Expression[] = [];
  for (let i = 0; i <= lastRow; i++) {
    for (let j = 0; j <= lastColumn; j++) {
      if (i < lastRow) edges.push(squaredLength(nodes[i][j], nodes[i + 1][j]));
      if (j < lastColumn) edges.push(squaredLength(nodes[i][j], nodes[i][j + 1]));
      if (i < lastRow && j < lastColumn) {
        cells.push(squaredArea(nodes[i][j], nodes[i + 1][j], nodes[i + 1][j + 1], nodes[i][j + 1]));
      }
    }
  }
  const halfMean = (terms: Expression[]): Expression => expr`${sum(terms)} / ${2 * terms.length}`;
  return { model, nodes, edgeMeasure: halfMean(edges), areaMeasure: halfMean(cells) };
}

/** Minimises γ·f_S + (1 − γ)·f_A (13.17). */
export function weightedModel(grid: Point[][], gamma: number): MeshModel {
  const mesh = meshModel(grid);
  mesh.model.minimize`${gamma} * ${mesh.edgeMeasure} + ${1 - gamma} * ${mesh.areaMeasure}`;
  return mesh;
}

/** Minimises f_S subject to f_A ≤ ceiling (13.20). The ceiling is a parameter, so one model serves a whole sequence. */
export function constrainedModel(grid: Point[][], firstCeiling: number): MeshModel & { ceiling: Parameter } {
  const mesh = meshModel(grid);
  const ceiling = mesh.model.parameter(firstCeiling, { name: 'ceiling' });
  mesh.model.minimize(mesh.edgeMeasure);
  mesh.model.subjectTo`${mesh.areaMeasure} <= ${ceiling}`.named('f_A');
  return { ...mesh, ceiling };
}
