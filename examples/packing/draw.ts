import { element, frameAround, type Panel, pathData, type Point } from '../support/svg.js';
import type { Atoms } from './xyz.js';

const PIXELS = 420;
const [TURN, TILT] = [0.5, 0.4];
/** Balls hidden behind this many others in their spot of the picture are left out. */
const LAYERS = 2;
const HUES: Record<string, [hue: number, saturation: number, lightness: number]> = {
  H: [0, 0, 95],
  C: [0, 0, 50],
  N: [225, 70, 60],
  O: [5, 75, 58],
  S: [50, 80, 58],
};
const OTHER_HUE = [205, 60, 66];
/** The furthest balls lose this share of their lightness. */
const FOG = 0.75;
const HYDROGEN_SIZE = 0.65;

/** As seen from above one corner. */
function view([x, y, z]: Iterable<number>): { spot: Point; nearness: number } {
  const ahead = Math.sin(TURN) * x + Math.cos(TURN) * z;
  return {
    spot: [Math.cos(TURN) * x - Math.sin(TURN) * z, Math.cos(TILT) * y - Math.sin(TILT) * ahead],
    nearness: Math.sin(TILT) * y + Math.cos(TILT) * ahead,
  };
}

/** The outlines of the cube's three faces that look towards the viewer. */
function frontFaces(side: number): Point[][] {
  const square = [-1, 1].flatMap((a) => [-a, a].map((b) => [a, b]));
  const corner = ([a, b]: number[], axis: number): Point =>
    view([a, b].toSpliced(axis, 0, 1).map((sign) => (sign * side) / 2)).spot;
  return [0, 1, 2].map((axis) => square.map((signs) => corner(signs, axis)));
}

/** The far balls are darker. With `side`, the cube round them is drawn too. */
export function drawAtoms(caption: string, { elements, positions }: Atoms, radius: number, side?: number): Panel {
  const balls = elements.map((name, i) => ({ name, ...view(positions.subarray(3 * i, 3 * i + 3)) }));
  const faces = side ? frontFaces(side) : [];
  const seen = new Map<string, number>();
  const visible = balls
    .sort((a, b) => b.nearness - a.nearness)
    .filter(({ spot }) => {
      const key = spot.map((value) => Math.round(value / radius)).join();
      return seen.set(key, (seen.get(key) ?? 0) + 1).get(key)! <= LAYERS;
    })
    .reverse();

  const corners = visible.flatMap(({ spot: [x, y] }) => [-radius, radius].map((r): Point => [x + r, y + r]));
  const { width, height, scale, toPixels } = frameAround([...corners, ...faces.flat()], PIXELS);
  const [far, near] = [visible[0].nearness, visible[visible.length - 1].nearness];
  const circles = visible.map(({ name, spot, nearness }) => {
    const [hue, saturation, lightness] = Object.hasOwn(HUES, name) ? HUES[name] : OTHER_HUE;
    const light = Math.round(lightness * (1 - (FOG * (near - nearness)) / (near - far || 1)));
    const [cx, cy] = toPixels(spot);
    const r = scale * radius * (name === 'H' ? HYDROGEN_SIZE : 1);
    return element('circle', { cx, cy, r, fill: `hsl(${hue},${saturation}%,${light}%)` });
  });
  const outline = { stroke: '#222', 'stroke-width': Math.min(0.6, (scale * radius) / 12).toFixed(2) };
  const outlines = faces.map((face) => face.map(toPixels));
  const cube = element('path', { d: pathData(outlines, true), fill: 'none', stroke: '#222' });
  return { caption, width, height, content: [element('g', outline, circles), cube] };
}
