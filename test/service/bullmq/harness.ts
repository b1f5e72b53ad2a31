import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { fileURLToPath } from 'node:url';

export const COMMAND = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));
const children = new Set<ChildProcess>();

/** Starts a program, and waits until it prints `ready`. */
async function launch(program: string, args: string[], ready: string) {
  const child = spawn(program, args, { cwd: tmpdir() });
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
  await launch('redis-server', args, 'Ready to accept connections');
  return `redis://127.0.0.1:${port}`;
}

export const startWorkerProcess = (url: string, queue: string, ...flags: string[]) =>
  launch(process.execPath, [COMMAND, 'worker', '--redis', url, '--queue', queue, '--workers=1', ...flags], 'Waiting');
