/** The output file and the solution file. */
import { accessSync, closeSync, constants, openSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { AlgencanParameters } from './parameters.js';

const INDEX_WIDTH = 7;
const VALUE_WIDTH = 23;
const FRACTION_DIGITS = 16;
const ROWS_PER_WRITE = 10_000;

/** Fails before the run, not after it, if a file cannot be written or would replace one of `others`. */
export function checkWritable(file: string, role: string, others: readonly (string | undefined)[]): void {
  if (others.some((other) => other && resolve(other) === resolve(file))) {
    throw new RangeError(`The ${role} ${file} would overwrite another file of this run`);
  }
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (stats?.isDirectory()) throw new Error('it is a directory');
    accessSync(stats ? file : dirname(file), constants.W_OK);
  } catch (cause) {
    throw new RangeError(
      `Cannot write the ${role} ${file}: ${cause instanceof Error ? cause.message : String(cause)}`,
      { cause },
    );
  }
}

/** Sends lines to the screen, and a copy to the output file as they come. */
export class Output {
  private readonly screen: ((line: string) => void) | undefined;
  private readonly descriptor: number | undefined;

  constructor(log: AlgencanParameters['log'] = true, file?: string) {
    this.screen = log === true ? console.log : log || undefined;
    this.descriptor = file ? openSync(file, 'w') : undefined;
  }

  get heard(): boolean {
    return !!this.screen || this.descriptor !== undefined;
  }

  readonly write = (line: string): void => {
    this.screen?.(line);
    if (this.descriptor !== undefined) writeFileSync(this.descriptor, `${line}\n`);
  };

  print(lines: readonly string[]): void {
    for (const line of lines) this.write(line);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
  }
}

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
  return value
    .toExponential(FRACTION_DIGITS)
    .replace(/e([+-])(\d+)/, (_, sign: string, digits: string) => `D${sign}${digits.padStart(2, '0')}`);
}
