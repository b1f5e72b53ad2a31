import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseArguments } from '../../src/cli/arguments.js';
import { runCommand } from '../../src/cli/command.js';
import { scratch } from '../algencan/fixtures.js';

function spec(...lines) {
  const file = scratch('run.dat');
  writeFileSync(file, lines.join('\r\n'));
  return file;
}

describe('--spec', () => {
  it('turns keywords into options', () => {
    const file = spec(
      'add-slacks',
      'NEWTON-LINE-SEARCH-INNER-SOLVER MA57',
      'OPTIMALITY-TOLERANCE 1d-5',
      'ITERATIONS-OUTPUT-DETAIL 0',
    );
    const options = {
      slacks: true,
      innerSolver: 'newton',
      linearSolver: 'multifrontal',
      optimalityTolerance: 1e-5,
      log: false,
    };
    for (const flag of [['--spec', file], [`--spec=${file}`]]) {
      const invocation = parseArguments([...flag, 'a.nl']);
      expect([invocation.file, invocation.options]).toEqual(['a.nl', options]);
    }
  });

  it.each([
    ['-1', 'off'],
    ['0', 'late'],
    ['1d20', 'early'],
  ])('reads thresholds of %s as %s', (value, acceleration) => {
    const file = spec(`ACC-FEASIBILITY-THRESHOLD ${value}`, `ACC-OPTIMALITY-THRESHOLD ${value}`);
    expect(parseArguments(['--spec', file]).options).toEqual({ acceleration });
  });

  it('overrides the environment, and yields to arguments', () => {
    const file = spec('OUTER-ITERATIONS-LIMIT 2', 'INNER-ITERATIONS-LIMIT 2');
    const { options } = parseArguments(['maxInnerIterations=3', '--spec', file], 'maxOuterIterations=1');
    expect(options).toEqual({ maxOuterIterations: 2, maxInnerIterations: 3 });
  });

  it('refuses a missing name, and a solution file that is the problem', () => {
    expect(() => parseArguments(['a.nl', '--spec'])).toThrow(/needs the name of a file/);
    expect(() => parseArguments(['a.nl', '--spec', spec('SOLUTION-FILENAME a.nl')])).toThrow(/would overwrite/);
  });

  it('writes the solution file', async () => {
    const [module, solution] = [scratch('problem.mjs'), scratch('My Answer.txt')];
    writeFileSync(module, '');
    const problem = { start: [5], lower: 2, objective: (x) => x[0] };
    const args = [module, '--quiet', '--spec', spec(`SOLUTION-FILENAME ${solution}`)];
    expect(await runCommand(args, async () => ({ default: problem }))).toBe(0);
    expect(Number(/ 1 +(\S+)/.exec(readFileSync(solution, 'utf8'))[1].replace('D', 'e'))).toBeCloseTo(2, 6);
  });
});
