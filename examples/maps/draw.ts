import { element, figure, frameAround, type Panel, pathData } from '../support/svg.js';
import type { PlaneMap } from './map.js';

const FILLS = ['#8dd3c7', '#ffe699', '#bebada', '#fb8072', '#80b1d3', '#fdb462', '#b3de69', '#fccde5', '#bc80bd'];
const PIXELS = 520;

/** The maps side by side, to one scale. Each region's name is its tooltip. */
export function drawMaps(maps: Record<string, PlaneMap>): string {
  const everything = Object.values(maps).flatMap(({ points }) => points);
  const { width, height, toPixels } = frameAround(everything, PIXELS);
  const panels = Object.entries(maps).map(([caption, { points, regions }]): Panel => {
    const paths = regions.map(({ name, polygons }, j) => {
      const outlines = polygons.flat().map((ring) => ring.map((i) => toPixels(points[i])));
      const attributes = { d: pathData(outlines, true), fill: FILLS[j % FILLS.length] };
      return element('path', attributes, [element('title', {}, name)]);
    });
    return { caption, width, height, content: [element('g', { stroke: '#333', 'stroke-width': 0.4 }, paths)] };
  });
  return figure(panels);
}
