import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';

async function node(...args: string[]) {
  const options = { cwd: new URL('../..', import.meta.url), timeout: 110_000 };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, options);
  return stdout.trim() + stderr;
}

const MODEL = 'const model = new Model(); model.minimize`(${model.variable()} - 2)^2`;';

describe('a process that uses the pool', () => {
  it('lives until its jobs are done, and no longer', async () => {
    const code = `import { Model, solveAsync } from 'auglag'; ${MODEL}
      for (const k of [1, 2]) console.log((await solveAsync(model, { timeLimit: 1000 })).status);`;
    expect(await node('--input-type=module', '-e', code)).toBe('solved\nsolved');
  });

  it('starts no thread until a job comes, also under require', async () => {
    const code = `let threads = 0; process.on('worker', () => threads++);
      const { Model, SolverPool } = require('auglag'); ${MODEL}
      const pool = new SolverPool({ workers: 4 });
      setImmediate(async () => {
        const before = threads;
        await pool.solve(model);
        await pool.close();
        console.log(before, threads, Object.keys(require.cache).some((file) => file.includes('ioredis')));
      });`;
    expect(await node('--input-type=commonjs', '-e', code)).toBe('0 1 false');
  });

  it('fails its jobs if no thread can start', async () => {
    const code = `import { Model, solveAsync } from 'auglag'; ${MODEL}
      for (const { reason } of await Promise.allSettled([solveAsync(model), solveAsync(model)])) console.log(reason.code);`;
    const preload = ['--require', './test/service/no-threads.cjs'];
    expect(await node(...preload, '--input-type=module', '-e', code)).toBe('worker-failed\nworker-failed');
  });
});

describe('resident memory', () => {
  // The flags make the heap reach its full size early. A native solver that leaked would cost several kilobytes.
  it.each(['loop', 'pool'])('levels off over 20,000 solves in a %s, some of them throwing', async (mode) => {
    const flags = ['--max-semi-space-size=2', '--heap-growing-percent=10'];
    const report = JSON.parse(await node(...flags, 'test/service/memory.mjs', mode));
    expect(report).toMatchObject({ solved: 18_000, thrown: 2000 });
    const [middle, end] = [report.megabytes.slice(7, 12), report.megabytes.slice(15)].map((part) => Math.min(...part));
    expect(end - middle).toBeLessThan(10);
  });
});
