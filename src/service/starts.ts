/** Starting points for multistart. A random one depends on its seed and its index alone, not on who draws it. */
import { clamp } from '../linalg/vector.js';
import { finiteVector } from '../problem/validate.js';

export interface RandomStart {
  readonly seed: number;
  readonly index: number;
  readonly radius?: number;
}

export type Start = Float64Array | RandomStart;

export interface Box {
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** Where a bound is missing, points lie within this multiple of max(1, |start|) of the start. */
const RELATIVE_RADIUS = 10;
const WORD = 2 ** 32;
const GOLDEN_RATIO_WORD = 0x9e3779b9;

export function startingPoint(choice: Start, { start, lower, upper }: Box): Float64Array {
  if (choice instanceof Float64Array) return finiteVector(choice, 'Each of starts', start.length);
  const { seed, index, radius } = choice;
  const stream = mix(mix(mix(Math.floor(seed / WORD)) + (seed >>> 0)) + index);
  return start.map((own, i) => {
    const centre = clamp(own, lower[i], upper[i]);
    const reach = (room: number): number =>
      Math.min(room, radius ?? (room < Infinity ? room : RELATIVE_RADIUS * Math.max(1, Math.abs(centre))));
    const [low, high] = [centre - reach(centre - lower[i]), centre + reach(upper[i] - centre)];
    const fraction = (mix(stream ^ mix(i)) + 0.5) / WORD;
    return clamp(low + fraction * (high - low), lower[i], upper[i]);
  });
}

/** A step of SplitMix with MurmurHash3's finaliser: a bijection of 32-bit words in which every bit moves every other. */
function mix(word: number): number {
  let bits = (word + GOLDEN_RATIO_WORD) | 0;
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}
