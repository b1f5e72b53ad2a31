/** The same problem under each family of subroutines (Problems 10.4 and 10.5 of the book), built from the six. */
import type { AlgencanParameters, MatrixEntries } from 'auglag/algencan';
import type { Circles } from './problem.js';

export const FAMILIES = ['individual', 'values', 'matrices', 'products'] as const;
export type Family = (typeof FAMILIES)[number];

/** A matrix kept between calls. */
class Saved implements MatrixEntries {
  entries: [row: number, column: number, value: number][] = [];

  add(row: number, column: number, value: number): void {
    this.entries.push([row, column, value]);
  }
}

export function inFamily(problem: Circles, family: Family): AlgencanParameters {
  const { fsub, gsub, hsub, csub, jacsub, hcsub, ...data } = problem;
  if (family === 'individual') return problem;
  if (family === 'values') return { ...data, fsub, csub };
  const { m, linear = false } = data;

  function fcsub(x: Float64Array, c: Float64Array): number {
    for (let ind = 0; ind < m; ind++) c[ind] = csub(x, ind);
    return fsub(x);
  }
  function gjacsub(x: Float64Array, g: Float64Array, jc: MatrixEntries): void {
    gsub(x, g);
    for (let ind = 0; ind < m; ind++) jacsub(x, ind, { add: (variable, value) => jc.add(ind, variable, value) });
  }
  function hlsub(x: Float64Array, lambda: Float64Array, sf: number, sc: Float64Array, hl: MatrixEntries): void {
    const times = (weight: number): MatrixEntries => ({
      add: (row, column, value) => hl.add(row, column, weight * value),
    });
    hsub(x, times(sf));
    for (let ind = 0; ind < m; ind++) {
      if (!(typeof linear === 'boolean' ? linear : linear[ind])) hcsub(x, ind, times(lambda[ind] * sc[ind]));
    }
  }
  if (family === 'matrices') return { ...data, fcsub, gjacsub, hlsub };

  let [jacobian, hessian] = [new Saved(), new Saved()];
  return {
    ...data,
    fcsub,
    gjacpsub(x, g, p, q, work, gotj) {
      if (gotj) gsub(x, g);
      else gjacsub(x, g, (jacobian = new Saved()));
      for (const [ind, variable, value] of jacobian.entries) {
        if (work === 'T') q[variable] += value * p[ind];
        else p[ind] += value * q[variable];
      }
    },
    hlpsub(x, lambda, sf, sc, p, hp, gothl) {
      if (!gothl) hlsub(x, lambda, sf, sc, (hessian = new Saved()));
      for (const [row, column, value] of hessian.entries) {
        hp[row] += value * p[column];
        if (row !== column) hp[column] += value * p[row];
      }
    },
  };
}
