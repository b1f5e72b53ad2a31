import { readFileSync } from 'node:fs';
import type { Point } from '../support/svg.js';
import type { PlaneMap } from './map.js';

export const FIGURES = ['area', 'population', 'gdp'] as const;
export type Figure = (typeof FIGURES)[number];

interface AmericasFile {
  points: Point[];
  regions: ({ name: string; ring: number[] } & Record<Figure, number>)[];
}

/** Birgin and Martínez's map of the Americas, weighted by one of its figures. The file holds the credit. */
export function americas(figure: Figure): PlaneMap {
  const file = JSON.parse(readFileSync(new URL('americas.json', import.meta.url), 'utf8')) as AmericasFile;
  return {
    points: file.points,
    regions: file.regions.map((region) => ({ name: region.name, polygons: [[region.ring]], weight: region[figure] })),
  };
}
