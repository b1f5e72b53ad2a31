/**
 * Linked cells: points are sorted into cubes as wide as the distance sought, and each meets only the points of its own
 * cube and of 13 of the 26 next to it. Cubes are numbered row by row, so those 14 are five runs of the sorted points.
 */

/** Fewer cubes along a side would make two neighbours the same cube. */
const FEWEST_CUBES = 3;
const MOST_CUBES_PER_POINT = 8;

export class Cubes {
  private readonly distance: number;
  /** Cubes along a side. The numbering wraps round, so points far outside do not pile up at an edge. */
  private readonly side: number;
  private readonly cubeOf: Int32Array;
  private readonly cubeStart: Int32Array;
  private readonly order: Int32Array;
  private readonly sorted: Float64Array;

  /** For `count` points that mostly lie in a region `width` across. */
  constructor(count: number, distance: number, width: number) {
    const side = Math.max(FEWEST_CUBES, Math.ceil(Math.min(width / distance, Math.cbrt(MOST_CUBES_PER_POINT * count))));
    this.distance = distance;
    this.side = side;
    this.cubeOf = new Int32Array(count);
    // The first layer of cubes is repeated after the last, so that no run has to wrap.
    this.cubeStart = new Int32Array(side ** 3 + side ** 2 + side + 2);
    this.order = new Int32Array(2 * count);
    this.sorted = new Float64Array(3 * this.order.length);
  }

  /** The points (x₀, y₀, z₀, x₁, …) cube by cube. The array is reused. */
  sort(points: Float64Array): Float64Array {
    const { side, cubeOf, cubeStart, order, sorted } = this;
    const [count, cubes, scale] = [cubeOf.length, side ** 3, 1 / this.distance];
    cubeStart.fill(0);
    for (let i = 0; i < count; i++) {
      const layer = Math.floor(scale * points[3 * i + 2]);
      const row = side * layer + Math.floor(scale * points[3 * i + 1]);
      const cube = side * row + Math.floor(scale * points[3 * i]);
      cubeOf[i] = cube - cubes * Math.floor(cube / cubes);
      cubeStart[cubeOf[i]]++;
    }
    for (let cube = 1; cube <= cubes; cube++) cubeStart[cube] += cubeStart[cube - 1];
    for (let i = 0; i < count; i++) {
      const place = --cubeStart[cubeOf[i]];
      order[place] = i;
      sorted[3 * place] = points[3 * i];
      sorted[3 * place + 1] = points[3 * i + 1];
      sorted[3 * place + 2] = points[3 * i + 2];
    }
    for (let cube = cubes; cube < cubeStart.length; cube++) cubeStart[cube] = count + cubeStart[cube - cubes];
    const repeated = cubeStart[cubeStart.length - 1] - count;
    order.copyWithin(count, 0, repeated);
    sorted.copyWithin(3 * count, 0, 3 * repeated);
    return sorted.subarray(0, 3 * count);
  }

  /** Calls `visit` once for each pair of points that are less than the distance apart. */
  findPairs(points: Float64Array, visit: (i: number, j: number) => void): void {
    this.sort(points);
    const { side, cubeOf, cubeStart, order, sorted } = this;
    const rows = Int32Array.of(0, side, side * side - side, side * side, side * side + side);
    const limit = this.distance ** 2;
    for (let a = 0; a < cubeOf.length; a++) {
      const cube = cubeOf[order[a]];
      const x = sorted[3 * a];
      const y = sorted[3 * a + 1];
      const z = sorted[3 * a + 2];
      for (let row = 0; row < rows.length; row++) {
        const end = cubeStart[cube + rows[row] + 2];
        for (let b = row === 0 ? a + 1 : cubeStart[cube + rows[row] - 1]; b < end; b++) {
          const squared = (x - sorted[3 * b]) ** 2 + (y - sorted[3 * b + 1]) ** 2 + (z - sorted[3 * b + 2]) ** 2;
          if (squared < limit) visit(order[a], order[b]);
        }
      }
    }
  }
}
