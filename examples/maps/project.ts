/** Between a file's shapes and a map in the plane. */
import { geoArea } from 'd3-geo';
import type { Feature, FeatureCollection, Position } from 'geojson';
import { InputError } from '../support/command.js';
import type { Point } from '../support/svg.js';
import { type PlaneMap, type Ring, signedArea } from './map.js';
import { propertyOf, type Shape } from './read.js';

export interface Projection {
  /** A ring of the file as points of the plane. */
  project(ring: Position[], region: string): Point[];
  invert(points: readonly Point[]): Position[];
}

const DEGREE = Math.PI / 180;
/** Mercator's map is endless; it is cut off here, beyond every coast. */
const LAST_LATITUDE = 86;
/** The edge along a pole is cut into pieces, so that it can bend with the coast. */
const POLAR_SEGMENTS = 72;

/** For coordinates that are already projected. */
export const planar: Projection = {
  project: (ring) => ring.map(([x, y]) => [x, y]),
  invert: (points) => points.map(([x, y]) => [x, y]),
};

export const mercator: Projection = {
  project(ring, region) {
    const stray = ring.find(([longitude, latitude]) => Math.abs(longitude) > 360 || Math.abs(latitude) > 90.001);
    if (stray) {
      const advice = 'For projected coordinates, give --planar.';
      throw new InputError(`Region "${region}" has ${stray.join(', ')}, which is no longitude and latitude. ${advice}`);
    }
    return unwrap(ring).map(([longitude, latitude]) => {
      const shown = Math.max(-LAST_LATITUDE, Math.min(LAST_LATITUDE, latitude));
      return [longitude * DEGREE, Math.asinh(Math.tan(shown * DEGREE))];
    });
  },
  /** A map that has grown past the 180th meridian is shrunk as a whole, which keeps its proportions. */
  invert(points) {
    const reach = points.reduce((widest, [x]) => Math.max(widest, Math.abs(x)), Math.PI);
    return points.map(([x, y]) => [180 * (x / reach), Math.atan(Math.sinh((Math.PI * y) / reach)) / DEGREE]);
  },
};

/** A ring that crosses the 180th meridian carries on beyond it, and one that circles a pole is closed along the pole. */
function unwrap(ring: Position[]): Position[] {
  const laps = [0];
  for (let k = 1; k < ring.length; k++) {
    const alongPole = Math.min(Math.abs(ring[k - 1][1]), Math.abs(ring[k][1])) >= LAST_LATITUDE;
    laps.push(laps[k - 1] + (alongPole ? 0 : Math.round((ring[k - 1][0] - ring[k][0]) / 360)));
  }
  const usual = laps.toSorted((a, b) => a - b)[laps.length >> 1];
  const line = ring.map(([longitude, latitude], k) => [longitude + 360 * (laps[k] - usual), latitude]);
  if (laps[laps.length - 1] === 0) return line;
  const pole = 90 * Math.sign(ring[0][1]);
  const [from, to] = [line[line.length - 1][0], line[0][0]];
  const shore = Array.from({ length: POLAR_SEGMENTS + 1 }, (_, k) => [from + ((to - from) * k) / POLAR_SEGMENTS, pole]);
  return [...line, ...shore, line[0]];
}

/** On the unit sphere, whichever way the rings run. */
export function trueArea({ polygons }: Shape): number {
  let total = 0;
  for (const rings of polygons) {
    const sizes = rings.map((ring) => geoArea({ type: 'Polygon', coordinates: [ring] }));
    const [outer, ...holes] = sizes.map((size) => Math.min(size, 4 * Math.PI - size)).sort((a, b) => b - a);
    total += holes.reduce((rest, hole) => rest - hole, outer);
  }
  return total;
}

export function propertyWeight({ name, feature }: Shape, property: string): number {
  const value = propertyOf(feature, property) ?? '';
  if (value === '') {
    const others = Object.keys(feature.properties ?? {}).filter((key) => key !== property);
    throw new InputError(
      `Region "${name}" has no "${property}". Its other properties: ${others.join(', ') || 'none'}.`,
    );
  }
  const weight = typeof value === 'number' || typeof value === 'string' ? Number(value) : NaN;
  if (weight > 0 && weight < Infinity) return weight;
  throw new InputError(`"${property}" of region "${name}" must be a positive number, not ${JSON.stringify(value)}.`);
}

/** Equal positions become one point. Rings that enclose nothing are dropped, and the rest are turned the right way. */
export function toPlane(shapes: Shape[], projection: Projection, weigh: (shape: Shape) => number): PlaneMap {
  const points: Point[] = [];
  const indices = new Map<string, number>();
  const share = (point: Point): number => {
    const key = point.join();
    if (!indices.has(key)) indices.set(key, points.push(point) - 1);
    return indices.get(key)!;
  };
  const polygonOf = (rings: Position[][], name: string): Ring[] =>
    rings
      .map((ring) => projection.project(ring, name))
      .map((line) => ({ line, area: signedArea(line, [[...line.keys()]]) }))
      .filter(({ area }) => area !== 0)
      .sort((a, b) => Math.abs(b.area) - Math.abs(a.area))
      .map(({ line, area }, k) => (area > 0 === (k === 0) ? line : line.toReversed()).map(share))
      .map((ring) => ring.slice(0, -1).filter((index, k) => index !== ring[k + 1]));

  const regions = shapes.map((shape) => {
    const polygons = shape.polygons.map((rings) => polygonOf(rings, shape.name)).filter((rings) => rings.length > 0);
    if (!(signedArea(points, polygons.flat()) > 0)) throw new InputError(`Region "${shape.name}" encloses no area.`);
    return { name: shape.name, polygons, weight: weigh(shape) };
  });
  return { points, regions };
}

/** The features of `shapes`, with the map's outlines. */
export function toGeoJson({ points, regions }: PlaneMap, shapes: Shape[], projection: Projection): FeatureCollection {
  const places = projection.invert(points);
  const positions = (ring: Ring): Position[] => [...ring, ring[0]].map((i) => places[i]);
  const features = regions.map(({ polygons }, j): Feature => {
    const { id, properties } = shapes[j].feature;
    const coordinates = polygons.map((rings) => rings.map(positions));
    return { type: 'Feature', id, properties: properties ?? {}, geometry: { type: 'MultiPolygon', coordinates } };
  });
  return { type: 'FeatureCollection', features };
}
