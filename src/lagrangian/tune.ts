const table: Record<string, number> = Object.fromEntries(
  (process.env.TUNE ?? '')
    .split(',')
    .map((p) => p.split('='))
    .map(([k, v]) => [k, Number(v)]),
);
export const T = (name: string, value: number): number => table[name] ?? value;
