/** The penalty f(p) = Σ max(0, d² − ‖pᵢ − pⱼ‖²)² on points (x₀, y₀, z₀, x₁, …) that lie nearer than d (13.4). */
import { Cubes } from './cubes.js';

export class Overlaps {
  private readonly distance: number;
  private readonly groupSize: number;
  private readonly cubes: Cubes;
  /** The pairs were found for these points. */
  private readonly points: Float64Array;
  private pairs: Int32Array;
  private length = 0;

  /** Points come in groups of `groupSize`, such as the atoms of a molecule, and may be near others of their group. */
  constructor(count: number, distance: number, width: number, groupSize = 1) {
    this.distance = distance;
    this.groupSize = groupSize;
    this.cubes = new Cubes(count, distance, width);
    this.points = new Float64Array(3 * count).fill(NaN);
    this.pairs = new Int32Array(2 * count);
  }

  value(p: Float64Array): number {
    const pairs = this.pairsAt(p);
    const limit = this.distance ** 2;
    let total = 0;
    for (let k = 0; k < pairs.length; k += 2) {
      const i = pairs[k];
      const j = pairs[k + 1];
      total += (limit - (p[i] - p[j]) ** 2 - (p[i + 1] - p[j + 1]) ** 2 - (p[i + 2] - p[j + 2]) ** 2) ** 2;
    }
    return total;
  }

  /** g += ∇f */
  addGradient(p: Float64Array, g: Float64Array): void {
    const pairs = this.pairsAt(p);
    const limit = this.distance ** 2;
    for (let k = 0; k < pairs.length; k += 2) {
      const i = pairs[k];
      const j = pairs[k + 1];
      const x = p[i] - p[j];
      const y = p[i + 1] - p[j + 1];
      const z = p[i + 2] - p[j + 2];
      const push = 4 * (limit - x * x - y * y - z * z);
      exchange(g, i, j, -push * x, -push * y, -push * z);
    }
  }

  /** out += weight·∇²f·v */
  addHessianProduct(p: Float64Array, weight: number, v: Float64Array, out: Float64Array): void {
    const pairs = this.pairsAt(p);
    const limit = this.distance ** 2;
    for (let k = 0; k < pairs.length; k += 2) {
      const i = pairs[k];
      const j = pairs[k + 1];
      const x = p[i] - p[j];
      const y = p[i + 1] - p[j + 1];
      const z = p[i + 2] - p[j + 2];
      const vx = v[i] - v[j];
      const vy = v[i + 1] - v[j + 1];
      const vz = v[i + 2] - v[j + 2];
      const along = 8 * weight * (x * vx + y * vy + z * vz);
      const push = 4 * weight * (limit - x * x - y * y - z * z);
      exchange(out, i, j, along * x - push * vx, along * y - push * vy, along * z - push * vz);
    }
  }

  /** Where the two points of each overlapping pair start in p. The solver asks often about one p, so this remembers. */
  private pairsAt(p: Float64Array): Int32Array {
    const { points } = this;
    let same = 0;
    while (same < p.length && p[same] === points[same]) same++;
    if (same < p.length) {
      points.set(p);
      this.length = 0;
      this.cubes.findPairs(p, this.addPair);
    }
    return this.pairs.subarray(0, this.length);
  }

  private readonly addPair = (i: number, j: number): void => {
    if (Math.floor(i / this.groupSize) === Math.floor(j / this.groupSize)) return;
    if (this.length === this.pairs.length) {
      const full = this.pairs;
      (this.pairs = new Int32Array(2 * full.length)).set(full);
    }
    this.pairs[this.length++] = 3 * i;
    this.pairs[this.length++] = 3 * j;
  };
}

/** Adds a vector to one point and takes it from the other. */
function exchange(out: Float64Array, i: number, j: number, x: number, y: number, z: number): void {
  out[i] += x;
  out[i + 1] += y;
  out[i + 2] += z;
  out[j] -= x;
  out[j + 1] -= y;
  out[j + 2] -= z;
}
