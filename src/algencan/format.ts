import type { Counters } from './calls.js';
import type { Subroutines } from './parameters.js';
import { SUBROUTINES } from './validate.js';

const LABEL_WIDTH = 40;

export function tableRow(cells: readonly (string | number)[], widths: readonly number[]): string {
  return cells
    .map((cell, k) => String(cell).padStart(widths[k]))
    .join(' ')
    .trimEnd();
}

export function field(label: string, value: string | number, indent = '  '): string {
  return `${`${indent}${label}`.padEnd(LABEL_WIDTH)} ${value}`;
}

/** The counters of the coded subroutines, on one line. */
export function callList(calls: Counters, coded: Subroutines): string {
  return SUBROUTINES.filter((name) => coded[name])
    .map((name) => `${name} ${calls[name]}`)
    .join(', ');
}
