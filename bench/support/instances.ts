/** The examples' problems at the sizes that are measured. */
import type { Model, Problem } from 'auglag';
import { controlCallbacks } from '../../examples/control/callbacks.js';
import { controlModel, type ControlSetup } from '../../examples/control/model.js';
import { americas, type Figure } from '../../examples/maps/americas.js';
import { loadMap } from '../../examples/maps/load.js';
import { elasticSheet, nearestPoints, similarRegions } from '../../examples/maps/models.js';
import { constrainedModel, weightedModel } from '../../examples/mesh/model.js';
import { firstGrid, REGIONS } from '../../examples/mesh/regions.js';
import { spheresInBall } from '../../examples/packing/spheres.js';

const BOOK_LEAST_AREA_MEASURE = 1.0440348748e-2;
const largeHorn = () => firstGrid(REGIONS['large-horn'].region, REGIONS['large-horn'].size);

const INSTANCES = {
  americas: (figure: Figure) => (figure === 'area' ? nearestPoints : similarRegions)(americas(figure)).model,
  world: () => elasticSheet(loadMap({ map: 'world' }).map).model,
  control: (setup: ControlSetup) => controlModel(setup).model,
  controlCallbacks,
  equalCells: () => weightedModel(largeHorn(), 0).model,
  smoothestWithin: (allowance: number) =>
    constrainedModel(largeHorn(), (1 + allowance) * BOOK_LEAST_AREA_MEASURE).model,
  spheres: (count: number, radius: number) => spheresInBall(count, radius),
};

/** A name and its arguments: plain data, which another process can build from. */
export type Instance = {
  [Name in keyof typeof INSTANCES]: [Name, ...Parameters<(typeof INSTANCES)[Name]>];
}[keyof typeof INSTANCES];

export function build([name, ...args]: Instance): Model | Problem {
  return Reflect.apply(INSTANCES[name], undefined, args) as Model | Problem;
}
