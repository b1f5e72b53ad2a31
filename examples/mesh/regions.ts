/** The book's regions. Each maps the unit square to its first grid, whose edge is the region's boundary. */
import type { Point } from '../support/svg.js';

export type Region = (s: number, t: number) => Point;

/** The book's values for the ellipse rest on π cut to six digits. */
const BOOK_PI = 3.14159;

function between([x0, y0]: Point, [x1, y1]: Point, t: number): Point {
  return [x0 + t * (x1 - x0), y0 + t * (y1 - y0)];
}

/** The right half of an ellipse with semi-axes 6 and 3, less the unit circle. */
function ellipse(s: number, t: number): Point {
  if (s === 0) return [0, 1 + 2 * t];
  if (s === 1) return [0, -1 - 2 * t];
  const angle = (0.5 - s) * BOOK_PI;
  const [x, y] = [Math.cos(angle), Math.sin(angle)];
  const reach = 1 / Math.hypot(x / 6, y / 3);
  return between([x, y], [reach * x, reach * y], t);
}

/** Two parabolas that flare from a segment to a circular arc. */
function horn(s: number, t: number): Point {
  if (s === 1) {
    const angle = (2 * t - 1) * Math.acos(0.6);
    return [2.5 + 2.5 * Math.cos(angle), 2 + 2.5 * Math.sin(angle)];
  }
  const x = 1 + 3 * s;
  const flare = (5 / 21) * (x - 1) * (x - 2.6);
  return between([x, 1 - flare], [x, 2 + 2 * flare], t);
}

function largeHorn(s: number, t: number): Point {
  const [x, y] = horn(s, t);
  return [10 * x, 10 * y];
}

/** With the book's number of nodes along a side. */
export const REGIONS = {
  ellipse: { region: ellipse, size: 25 },
  horn: { region: horn, size: 11 },
  'large-horn': { region: largeHorn, size: 100 },
} as const;

export function firstGrid(region: Region, size: number): Point[][] {
  const shares = Array.from({ length: size }, (_, k) => k / (size - 1));
  return shares.map((s) => shares.map((t) => region(s, t)));
}
