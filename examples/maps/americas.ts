import file from './americas.json' with { type: 'json' };
import type { PlaneMap } from './map.js';

export const FIGURES = ['area', 'population', 'gdp'] as const;
export type Figure = (typeof FIGURES)[number];

/** Birgin and Martínez's map of the Americas, weighted by one of its figures. The file holds the credit. */
export function americas(figure: Figure): PlaneMap {
  return {
    points: file.points.map(([x, y]) => [x, y]),
    regions: file.regions.map((region) => ({ name: region.name, polygons: [[region.ring]], weight: region[figure] })),
  };
}
