/** Reads the regions of a GeoJSON or TopoJSON file, and checks them. */
import type { Feature, Position } from 'geojson';
import { feature } from 'topojson-client';
import type { Topology } from 'topojson-specification';
import { InputError } from '../support/command.js';

export interface Shape {
  readonly name: string;
  readonly feature: Feature;
  /** Each is an outer ring, then its holes. A ring ends on its first position. */
  readonly polygons: Position[][][];
}

type Json = Record<string, unknown>;
const isObject = (value: unknown): value is Json => typeof value === 'object' && value !== null;
const isPosition = (value: unknown): boolean =>
  Array.isArray(value) && Number.isFinite(value[0]) && Number.isFinite(value[1]);

/** `layer` chooses among a topology's objects; by default the first is taken. */
export function readShapes(text: string, source: string, layer?: string): Shape[] {
  const json = parseJson(text, source);
  const found = json.type === 'Topology' ? unpackTopology(json, source, layer) : json;
  const features = found.type === 'Feature' ? [found] : found.features;
  if (!Array.isArray(features) || features.length === 0) {
    throw new InputError(`${source} has no regions. It must be a GeoJSON FeatureCollection or a TopoJSON Topology.`);
  }
  return features.map((item: unknown, index) => {
    const name = nameOf(item, index);
    const fault = (problem: string): InputError => new InputError(`${source}: region "${name}" ${problem}.`);
    const polygons = polygonsOf(isObject(item) ? item.geometry : undefined, fault);
    return { name, feature: item as Feature, polygons };
  });
}

function parseJson(text: string, source: string): Json {
  try {
    const json: unknown = JSON.parse(text);
    return isObject(json) ? json : {};
  } catch {
    const line = text.slice(0, firstBadCharacter(text)).split('\n').length;
    throw new InputError(`${source}, line ${line}: this is not valid JSON.`);
  }
}

/** JSON.parse does not always say where it failed, so this bisects for the longest beginning that is merely unfinished. */
function firstBadCharacter(text: string): number {
  let [good, bad] = [0, text.trimEnd().length + 1];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    try {
      JSON.parse(text.slice(0, middle));
      good = middle;
    } catch (error) {
      const { message } = error as Error;
      if (message.includes('end of JSON') || Number(/position (\d+)/.exec(message)?.[1]) >= middle) good = middle;
      else bad = middle;
    }
  }
  return good;
}

function unpackTopology(json: Json, source: string, layer: string | undefined): Json {
  const objects = isObject(json.objects) ? json.objects : {};
  const chosen = layer ?? Object.keys(objects)[0] ?? '';
  const object = Object.hasOwn(objects, chosen) ? objects[chosen] : undefined;
  if (!isObject(object)) {
    throw new InputError(`${source} has no layer "${chosen}". It has: ${Object.keys(objects).join(', ') || 'none'}.`);
  }
  const geometries: unknown[] = Array.isArray(object.geometries) ? object.geometries : [object];
  const features = geometries.map((geometry, index) => {
    try {
      return feature(json as unknown as Topology, geometry as Topology['objects'][string]);
    } catch {
      throw new InputError(`${source}: region "${nameOf(geometry, index)}" uses an arc that is missing or malformed.`);
    }
  });
  return { features };
}

/** The property of that name, in any letter case. */
export function propertyOf(item: unknown, name: string): unknown {
  const properties = isObject(item) && isObject(item.properties) ? item.properties : {};
  if (Object.hasOwn(properties, name)) return properties[name];
  return Object.entries(properties).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];
}

function nameOf(item: unknown, index: number): string {
  const name = [propertyOf(item, 'name'), isObject(item) && item.id].find(
    (value): value is string | number => typeof value === 'number' || (typeof value === 'string' && value !== ''),
  );
  return String(name ?? `number ${index + 1}`);
}

function polygonsOf(geometry: unknown, fault: (problem: string) => InputError): Position[][][] {
  if (!isObject(geometry)) throw fault('has no geometry');
  const { type, coordinates } = geometry;
  if (type !== 'Polygon' && type !== 'MultiPolygon') throw fault(`is a ${String(type)}, not a Polygon or MultiPolygon`);
  const filled = (list: unknown): unknown[] => {
    if (Array.isArray(list) && list.length > 0) return list;
    throw fault(`has coordinates that are empty, or not nested as those of a ${type}`);
  };
  return filled(type === 'Polygon' ? [coordinates] : coordinates).map((polygon) =>
    filled(polygon).map((positions) => {
      const wrong = filled(positions).find((position) => !isPosition(position));
      if (wrong !== undefined) throw fault(`has ${JSON.stringify(wrong).slice(0, 40)} where two numbers belong`);
      const ring = positions as Position[];
      const [first, last] = [ring[0], ring[ring.length - 1]];
      if (first[0] !== last[0] || first[1] !== last[1]) {
        throw fault(`has an open ring: it starts at ${first.join(', ')} and ends at ${last.join(', ')}`);
      }
      return ring;
    }),
  );
}
