import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { sendMixedLoad } from '../../bench/mixed-load.js';
import { startService } from '../../examples/service/server.js';
import { SolverPool } from '../../src/index.js';
import { job, PATIENTLY, sharedFlag } from '../service/fixtures.js';

const STATE = JSON.stringify({ position: -2, velocity: 4 });

async function serve(options = {}) {
  const service = await startService({ port: 0, steps: 50, workers: 1, maxQueue: 0, timeLimit: 100, ...options });
  onTestFinished(() => service.close());
  return service.url;
}

const post = (url: string, options = {}) => fetch(`${url}/plan`, { method: 'POST', body: STATE, ...options });

const pending = async (url: string) => (await (await fetch(`${url}/health`)).json()).pending;

const untilPending = (url: string, count: number) =>
  vi.waitUntil(async () => (await pending(url)) === count, PATIENTLY);

describe('the HTTP service', () => {
  it('gives each of 1,000 mixed requests, 50 at a time, its answer or its error', async () => {
    const url = await serve({ workers: 2, maxQueue: 200 });
    const { solved, abandoned, refused, wrong } = await sendMixedLoad(url, 50, 1000, 50);
    expect(wrong).toEqual([]);
    expect([solved + abandoned, refused]).toEqual([850, 150]);
    expect(abandoned).toBeGreaterThan(0);
    await untilPending(url, 0);
  });

  it('answers 404, and 413 to a long body that states no length', async () => {
    const url = await serve();
    expect((await fetch(url)).status).toBe(404);
    expect((await post(url, { body: new Blob([STATE.padEnd(5000)]).stream(), duplex: 'half' })).status).toBe(413);
  });

  it('answers 503 when full, and cancels the job of a client that leaves', async () => {
    // The pool is given jobs that end only if they are cancelled.
    const solve = Reflect.get(SolverPool.prototype, 'solve');
    const spy = vi.spyOn(SolverPool.prototype, 'solve').mockImplementation(function (this: SolverPool, _, options) {
      return solve.call(this, job('gated', { gate: sharedFlag() }), options);
    });
    onTestFinished(() => spy.mockRestore());
    const url = await serve({ maxQueue: 1 });
    const [first, second] = [new AbortController(), new AbortController()];
    const running = post(url, { signal: first.signal }).catch(() => 'left');
    await untilPending(url, 1);
    const waiting = post(url, { signal: second.signal }).catch(() => 'left');
    await untilPending(url, 2);
    const refused = await post(url);
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1']);
    second.abort();
    await untilPending(url, 1);
    first.abort();
    expect(await Promise.all([running, waiting])).toEqual(['left', 'left']);
    await untilPending(url, 0);
  });

  it('answers the request in hand after SIGTERM, and exits', async () => {
    const args = ['--import', 'tsx', 'examples/service/main.ts', '--steps', '500', '--seconds', '100'];
    const env = { ...process.env, TSX_TSCONFIG_PATH: 'examples/tsconfig.json' };
    const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
    onTestFinished(() => void child.kill('SIGKILL'));
    const [url] = /http:[^ ]+\d/.exec(String(await once(child.stdout, 'data')))!;
    let answered = false;
    const [answer, exit] = [post(url).finally(() => (answered = true)), once(child, 'exit')];
    // If this process is held up, the solve may be over before it looks.
    await vi.waitUntil(async () => answered || (await pending(url)) === 1, PATIENTLY);
    child.kill('SIGTERM');
    expect((await (await answer).json()).controls).toHaveLength(500);
    expect(await exit).toEqual([0, null]);
  });
});
