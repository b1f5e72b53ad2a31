const MULTIPLIER = 16807;
const MODULUS = 2 ** 31 - 1;
/** The book's rounding of 1 / MODULUS, kept so that its starting points are reproduced. */
const UNIT = 4.656612875e-10;

/** Schrage's generator of numbers in (0, 1). The seed is a whole number from 1 to 2³¹ − 2. */
export function uniformRandom(seed: number): () => number {
  let state = seed;
  return () => (state = (MULTIPLIER * state) % MODULUS) * UNIT;
}
