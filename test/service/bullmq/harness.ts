import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const COMMAND = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));
const HOLD = fileURLToPath(new URL('hold.cjs', import.meta.url));
const children = new Set<ChildProcess>();

/** Starts a program, and waits until it prints `ready`. */
async function launch(program: string, args: string[], ready: string, env = {}) {
  const child = spawn(program, args, { cwd: tmpdir(), env: { ...process.env, ...env } });
  children.add(child);
  let output = '';
  await new Promise((resolve, reject) => {
    child.stdout.on('data', (text) => (output += text).includes(ready) && resolve(undefined));
    child.stderr.on('data', (text) => (output += text));
    child.on('error', reject).on('exit', () => {
      children.delete(child);
      reject(new Error(`${program} ended: ${output}`));
    });
  });
  return child;
}

export async function end(child: ChildProcess, signal: NodeJS.Signals) {
  const exit = once(child, 'exit');
  child.kill(signal);
  return (await exit)[0];
}

export const endAll = () => Promise.all([...children].map((child) => end(child, 'SIGKILL')));

export async function startRedis(...settings: string[]) {
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  const args = ['--port', String(port), '--bind', '127.0.0.1', '--save', '', ...settings];
  const server = await launch('redis-server', args, 'Ready to accept connections');
  return { server, url: `redis://127.0.0.1:${port}` };
}

/** A worker process whose first solve is `held` in mid-run until `release`, so that no test races with it. */
export async function startWorkerProcess(url: string, queue: string, ...flags: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'auglag-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const GATE = join(folder, 'gate');
  const args = ['--require', HOLD, COMMAND, 'worker', '--redis', url, '--queue', queue, '--workers=1', ...flags];
  const child = await launch(process.execPath, args, 'Waiting', { GATE });
  return { child, held: once(child.stdout, 'data'), release: () => writeFileSync(GATE, '') };
}
