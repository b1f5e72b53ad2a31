/** `npm run bench [NAME...] [-- --no-peers]` runs bench/suite/NAME.ts, or all of them, each in a process of its own. */
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

const NO_PEERS = '--no-peers';
const suite = new URL('suite/', import.meta.url);
const known = readdirSync(suite).flatMap((file) => /^(.+)\.ts$/.exec(file)?.[1] ?? []);
const args = process.argv.slice(2);
const names = args.filter((arg) => arg !== NO_PEERS);

if (names.some((name) => !known.includes(name))) {
  console.log(`Usage: npm run bench [NAME...] [-- ${NO_PEERS}]\nNAME is one of: ${known.join(', ')}`);
  process.exit(names.includes('--help') ? 0 : 2);
}

const env = { ...process.env, OMP_THREAD_LIMIT: '1', OPENBLAS_NUM_THREADS: '1' };
if (args.includes(NO_PEERS)) Object.assign(env, { BENCH_PEERS: 'off' });
console.log(`Node ${process.version} on ${cpus()[0]?.model ?? process.arch}, ${cpus().length} cores`);
for (const name of names.length > 0 ? names : known) {
  console.log(`\n== ${name}`);
  const script = fileURLToPath(new URL(`${name}.ts`, suite));
  const { status } = spawnSync(process.execPath, [...process.execArgv, script], { stdio: 'inherit', env });
  if (status !== 0) process.exitCode = 1;
}
