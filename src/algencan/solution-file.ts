import { closeSync, openSync, writeFileSync } from 'node:fs';
import { scientific } from '../text/scientific.js';

const INDEX_WIDTH = 7;
const VALUE_WIDTH = 23;
const FRACTION_DIGITS = 16;
const ROWS_PER_WRITE = 10_000;

/** Algencan's layout, so that programs which read it go on working: indices from 1, and D exponents. */
export function writeSolution(file: string, x: Float64Array, lambda: Float64Array): void {
  const descriptor = openSync(file, 'w');
  try {
    writeVector(descriptor, 'FINAL POINT', 'X', x);
    if (lambda.length > 0) writeVector(descriptor, 'FINAL ESTIMATION OF THE LAGRANGE MULTIPLIERS', 'LAMBDA', lambda);
  } finally {
    closeSync(descriptor);
  }
}

function writeVector(descriptor: number, title: string, name: string, vector: Float64Array): void {
  const row = (index: string, value: string): string =>
    `${index.padStart(INDEX_WIDTH)} ${value.padStart(VALUE_WIDTH)}\n`;
  writeFileSync(descriptor, `\n${title}:\n\n${row('INDEX', `${name}(INDEX)`)}`);
  for (let first = 0; first < vector.length; first += ROWS_PER_WRITE) {
    const rows = Array.from(vector.subarray(first, first + ROWS_PER_WRITE), (value, k) =>
      row(String(first + k + 1), fortranReal(value)),
    );
    writeFileSync(descriptor, rows.join(''));
  }
}

function fortranReal(value: number): string {
  return scientific(value, FRACTION_DIGITS).replace(/e(?=[+-])/, 'D');
}
