/** Checks a packing, with none of the code that made it. */

/** Overlaps and excesses up to this share of the distance pass. */
export const ALLOWANCE = 1e-6;
/** Three cell numbers of this range make one exact key. */
const KEY_RANGE = 2 ** 17;

/** The least distance between points of different groups, or `limit` if that is less. */
export function leastDistance(points: Float64Array, limit: number, groupSize = 1): number {
  const steps = [-1, 0, 1];
  const around = steps.flatMap((x) => steps.flatMap((y) => steps.map((z) => (x * KEY_RANGE + y) * KEY_RANGE + z)));
  const cells = new Map<number, number[]>();
  let least = limit;
  for (let i = 0; i < points.length; i += 3) {
    const key = points.subarray(i, i + 3).reduce((total, value) => total * KEY_RANGE + Math.floor(value / limit), 0);
    for (const offset of around) {
      for (const j of cells.get(key + offset) ?? []) {
        if (Math.floor(i / (3 * groupSize)) === Math.floor(j / (3 * groupSize))) continue;
        const gap = Math.hypot(points[i] - points[j], points[i + 1] - points[j + 1], points[i + 2] - points[j + 2]);
        least = Math.min(least, gap);
      }
    }
    if (cells.has(key)) cells.get(key)!.push(i);
    else cells.set(key, [i]);
  }
  return least;
}

/** How far the furthest point lies from the origin: straight, or along an axis. */
export function reach(points: Float64Array, container: 'ball' | 'cube'): number {
  let furthest = 0;
  for (let i = 0; i < points.length; i += 3) {
    const [x, y, z] = points.subarray(i, i + 3).map(Math.abs);
    furthest = Math.max(furthest, container === 'ball' ? Math.hypot(x, y, z) : Math.max(x, y, z));
  }
  return furthest;
}
