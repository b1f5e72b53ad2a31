import { ticks } from 'd3-array';
import { COLOURS, element, extent, type Markup, type Panel, pathData, type Point } from './svg.js';

export interface Series {
  readonly label: string;
  readonly points: readonly Point[];
  readonly style?: 'line' | 'dashed' | 'dots' | 'line-and-dots';
}

export interface Chart {
  readonly caption: string;
  readonly xLabel: string;
  readonly yLabel?: string;
  readonly series: readonly Series[];
  readonly width?: number;
  readonly height?: number;
}

const MARGIN = { left: 58, right: 10, top: 20, bottom: 38 };
const TICKS = 5;
/** The share of the data's range that is left empty on each side. */
const PADDING = 0.04;
const LEGEND_LETTER_WIDTH = 7;

function padded(low: number, high: number): [number, number] {
  const room = PADDING * (high - low || Math.abs(high) || 1);
  return [low - room, high + room];
}

/** A panel with axes, a grid and a legend. */
export function chart({ caption, xLabel, yLabel = '', series, width = 420, height = 300 }: Chart): Panel {
  const [low, high] = extent(series.flatMap(({ points }) => points));
  const [[x0, x1], [y0, y1]] = [padded(low[0], high[0]), padded(low[1], high[1])];
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
  const across = (x: number): number => left + ((x - x0) / (x1 - x0)) * (right - left);
  const down = (y: number): number => bottom + ((y - y0) / (y1 - y0)) * (top - bottom);
  const text = (words: string, x: number, y: number, anchor: string, more = {}): Markup =>
    element('text', { x, y, 'text-anchor': anchor, 'font-size': 11, ...more }, words);

  const content = [
    ...ticks(x0, x1, TICKS).flatMap((x) => [
      element('line', { x1: across(x), x2: across(x), y1: top, y2: bottom, stroke: '#e5e5e5' }),
      text(String(x), across(x), bottom + 14, 'middle'),
    ]),
    ...ticks(y0, y1, TICKS).flatMap((y) => [
      element('line', { x1: left, x2: right, y1: down(y), y2: down(y), stroke: '#e5e5e5' }),
      text(String(y), left - 5, down(y) + 4, 'end'),
    ]),
    element('rect', { x: left, y: top, width: right - left, height: bottom - top, fill: 'none', stroke: '#999' }),
    text(xLabel, (left + right) / 2, height - 6, 'middle'),
    text(yLabel, -(top + bottom) / 2, 10, 'middle', { transform: 'rotate(-90)' }),
  ];
  let legend = left;
  for (const [k, { label, points, style = 'line' }] of series.entries()) {
    const colour = COLOURS[k % COLOURS.length];
    const pixels = points.map(([x, y]): Point => [across(x), down(y)]);
    const stroke = { fill: 'none', stroke: colour, 'stroke-width': 1.6 };
    const dashes: Record<string, string> = style === 'dashed' ? { 'stroke-dasharray': '5 4' } : {};
    if (style !== 'dots') content.push(element('path', { d: pathData([pixels]), ...stroke, ...dashes }));
    if (style.endsWith('dots')) {
      const dots = pixels.map(([cx, cy]) => element('circle', { cx, cy, r: 3 }));
      content.push(element('g', { fill: colour }, dots));
    }
    content.push(text(label, legend, top - 7, 'start', { fill: colour }));
    legend += LEGEND_LETTER_WIDTH * (label.length + 2);
  }
  return { caption, width, height, content };
}
