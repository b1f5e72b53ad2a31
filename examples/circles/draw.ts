import { COLOURS, element, figure, frameAround } from '../support/svg.js';
import { radius } from './problem.js';

const SIZE = 520;
const CAPTION_WIDTH = 280;

/** The packing x as the text of an SVG file. Each circle is labelled with its radius. */
export function drawPacking(x: Float64Array): string {
  const p = x.length / 2 - 1;
  const [w, h] = x.subarray(2 * p);
  const { width, height, scale, toPixels } = frameAround(
    [
      [-w / 2, -h / 2],
      [w / 2, h / 2],
    ],
    SIZE,
  );
  const content = [element('rect', { width, height, fill: '#f7f7f7', stroke: '#333' })];
  for (let i = 0; i < p; i++) {
    const [cx, cy] = toPixels([x[2 * i], x[2 * i + 1]]);
    const colour = COLOURS[i % COLOURS.length];
    content.push(
      element('circle', { cx, cy, r: scale * radius(i), fill: colour, 'fill-opacity': '0.35', stroke: colour }),
      element('text', { x: cx, y: cy, dy: '0.35em', 'text-anchor': 'middle' }, String(radius(i))),
    );
  }
  const caption = `${w.toFixed(4)} × ${h.toFixed(4)} = ${(w * h).toFixed(7)}`;
  const margin = Math.round(Math.max(0, CAPTION_WIDTH - width) / 2);
  const centred = element('g', { transform: `translate(${margin} 0)` }, content);
  return figure([{ caption, width: width + 2 * margin, height, content: [centred] }]);
}
