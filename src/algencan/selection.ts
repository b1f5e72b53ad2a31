import type { Subroutines } from './parameters.js';
import { type BookProblem, type SubroutineName, SUBROUTINES } from './validate.js';

export interface Selection {
  /** The subroutines that the run will call. */
  readonly used: Subroutines;
  /** Coded subroutines that lack a partner. */
  readonly warnings: readonly string[];
}

/**
 * Chooses a source for the values, the first derivatives and the second. The individual subroutines win where they are
 * complete, since they can skip constraints; then come matrices, then products.
 */
export function selectSubroutines({ m, linear, subroutines: coded }: BookProblem, ignoreObjective: boolean): Selection {
  const objective = (name: SubroutineName): SubroutineName[] => (ignoreObjective ? [] : [name]);
  const values = [...objective('fsub'), ...(m > 0 ? (['csub'] as const) : [])];
  const first = [...objective('gsub'), ...(m > 0 ? (['jacsub'] as const) : [])];
  const second = [...objective('hsub'), ...(linear.includes(0) ? (['hcsub'] as const) : [])];
  const has = (name: SubroutineName): boolean => !!coded[name];
  const complete = (...families: SubroutineName[][]): SubroutineName[] | undefined =>
    families.find((family) => family.every(has));

  const forValues = complete(values, ['fcsub']);
  if (!forValues) {
    const missing = values.filter((name) => !has(name)).join(' and ');
    throw new TypeError(`Missing ${missing}: a problem with m = ${m} needs ${values.join(' and ')}, or fcsub`);
  }
  const forFirst = complete(first, ['gjacsub'], ['gjacpsub']) ?? first.filter(has);
  const forSecond = complete(second, ['hlsub'], ['hlpsub']);
  const warnings: string[] = [];
  if (!forSecond && second.some(has)) {
    const [given, missing] = has('hsub') ? ['hsub', 'hcsub'] : ['hcsub', 'hsub'];
    warnings.push(`${given} is not used, because ${missing} is missing. Second derivatives come from differences.`);
  }
  const names = [...forValues, ...forFirst, ...(forSecond ?? [])];
  const used = SUBROUTINES.filter((name) => names.includes(name));
  return { used: Object.fromEntries(used.map((name) => [name, coded[name]])), warnings };
}
