/** Just enough SVG: elements whose text is always escaped, and a figure made of captioned panels. */

export type Point = readonly [x: number, y: number];
export interface Markup {
  readonly xml: string;
}
/** A drawing with its origin at the top left, in pixels. */
export interface Panel {
  readonly caption: string;
  readonly width: number;
  readonly height: number;
  readonly content: readonly Markup[];
}

export const COLOURS = ['#2166ac', '#d6604d', '#1b9e77', '#e6ab02', '#7570b3', '#666666'] as const;
const CAPTION_HEIGHT = 28;
const GAP = 16;

/** To a tenth of a pixel, which keeps files small. */
const rounded = (value: number): string => String(Math.round(10 * value) / 10);

function escape(text: string): string {
  return text
    .replace(/[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, '\uFFFD')
    .replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Strings become text, never markup. Numbers are rounded to a tenth: give finer ones as strings. */
export function element(
  name: string,
  attributes: Record<string, string | number> = {},
  children: string | readonly Markup[] = [],
): Markup {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === 'number' ? rounded(value) : escape(value)}"`,
  );
  const body = typeof children === 'string' ? escape(children) : children.map(({ xml }) => xml).join('');
  return { xml: `<${name}${pairs.join('')}${body ? `>${body}</${name}>` : '/>'}` };
}

/** The `d` attribute of a path along each of the lines. */
export function pathData(lines: readonly (readonly Point[])[], closed = false): string {
  return lines
    .map((line) => {
      const stops = line.map(([x, y]) => `${rounded(x)} ${rounded(y)}`);
      return `M${stops.filter((stop, k) => stop !== stops[k - 1]).join(' ')}${closed ? 'Z' : ''}`;
    })
    .join('');
}

/** The lowest and the highest corner of the box round the points. */
export function extent(points: Iterable<Point>): [Point, Point] {
  let [left, bottom, right, top] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    [left, right] = [Math.min(left, x), Math.max(right, x)];
    [bottom, top] = [Math.min(bottom, y), Math.max(top, y)];
  }
  return [
    [left, bottom],
    [right, top],
  ];
}

export interface Frame {
  readonly width: number;
  readonly height: number;
  /** Pixels for one unit of the data. */
  readonly scale: number;
  readonly toPixels: (point: Point) => Point;
}

/** Fits the points, undistorted and with y upwards, into a panel whose longer side is `size` pixels. */
export function frameAround(points: Iterable<Point>, size: number): Frame {
  const [[left, bottom], [right, top]] = extent(points);
  const scale = size / (Math.max(right - left, top - bottom) || 1);
  return {
    width: scale * (right - left),
    height: scale * (top - bottom),
    scale,
    toPixels: ([x, y]) => [scale * (x - left), scale * (top - y)],
  };
}

/** The text of an SVG file that shows the panels in rows of `columns`. */
export function figure(panels: readonly Panel[], columns: number = panels.length): string {
  const groups: Markup[] = [];
  let [width, top] = [0, GAP / 2];
  for (let first = 0; first < panels.length; first += columns) {
    const row = panels.slice(first, first + columns);
    let left = GAP;
    for (const panel of row) {
      const caption = element('text', { x: panel.width / 2, y: -10, 'text-anchor': 'middle' }, panel.caption);
      const transform = `translate(${rounded(left)} ${rounded(top + CAPTION_HEIGHT)})`;
      groups.push(element('g', { transform }, [caption, ...panel.content]));
      left += panel.width + GAP;
    }
    width = Math.max(width, Math.ceil(left));
    top += CAPTION_HEIGHT + Math.ceil(Math.max(...row.map(({ height }) => height))) + GAP;
  }
  const size = { width, height: top };
  const style = { 'font-family': 'sans-serif', 'font-size': 13, 'stroke-linejoin': 'round' };
  const root = { xmlns: 'http://www.w3.org/2000/svg', viewBox: `0 0 ${width} ${top}`, ...size, ...style };
  return `${element('svg', root, [element('rect', { ...size, fill: 'white' }), ...groups]).xml}\n`;
}
