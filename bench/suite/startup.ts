/** How much longer the command takes on a tiny .nl file, start to exit, than a bare `node -e 0`. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Model, writeNl } from 'auglag';
import { target } from '../support/report.js';

const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const RUNS = 40;

/** Problem 71 of Hock and Schittkowski. */
function tinyModel(): Model {
  const model = new Model();
  const [a, b, c, d] = model.variables(4, { start: [1, 5, 5, 1], lower: 1, upper: 5 });
  model.minimize`${a} * ${d} * (${a} + ${b} + ${c}) + ${c}`;
  model.subjectTo`${a} * ${b} * ${c} * ${d} >= 25`;
  model.subjectTo`${a}^2 + ${b}^2 + ${c}^2 + ${d}^2 == 40`;
  return model;
}

function milliseconds(args: string[]): number {
  const began = performance.now();
  execFileSync(process.execPath, args);
  return performance.now() - began;
}

function median(values: number[]): number {
  return Number(values.sort((a, b) => a - b)[values.length >> 1].toFixed(1));
}

const directory = mkdtempSync(join(tmpdir(), 'auglag-'));
try {
  const file = join(directory, 'tiny.nl');
  writeFileSync(file, writeNl(tinyModel()));
  const pairs = Array.from({ length: RUNS }, () => [milliseconds(['-e', '0']), milliseconds([COMMAND, file, '-AMPL'])]);
  console.log(`A four-variable .nl file; a bare Node takes ${median(pairs.map(([bare]) => bare))} ms`);
  target('further milliseconds', median(pairs.map(([bare, command]) => command - bare)), 60);
} finally {
  rmSync(directory, { recursive: true });
}
