// What the build scripts share: running commands, skipping work that is done, and stopping with a plain message.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * Progress goes to stderr, which leaves stdout to the command that the script precedes.
 * @param {string} command
 * @param {string[]} args
 * @param {string} [cwd]
 */
export function run(command, args, cwd) {
  const shell = process.platform === 'win32' && command === 'npm';
  const { status, error } = spawnSync(command, args, { stdio: ['inherit', 2, 2], shell, cwd });
  if (status !== 0) throw new Error(`"${[command, ...args].join(' ')}" failed${error ? `: ${error.message}` : ''}`);
}

/**
 * @param {string} path
 * @returns {string[]}
 */
function filesUnder(path) {
  if (!existsSync(path)) return [];
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .toSorted()
    .flatMap((name) => filesUnder(join(path, name)));
}

/**
 * Does `work` unless `product` exists and was made from the same inputs. The record lies beside the product.
 * @param {{ title: string, inputs: string[], product: string }} step
 * @param {() => void} work
 */
export function unlessDone({ title, inputs, product }, work) {
  const hash = createHash('sha256');
  for (const file of inputs.flatMap(filesUnder)) hash.update(file).update(readFileSync(file));
  const digest = hash.digest('hex');
  const record = join(dirname(product), '.inputs');
  if (existsSync(product) && existsSync(record) && readFileSync(record, 'utf8') === digest) return;
  console.error(`${title} ...`);
  work();
  mkdirSync(dirname(record), { recursive: true });
  writeFileSync(record, digest);
}

/**
 * Runs a script from the package's root.
 * @param {string} title
 * @param {(args: string[]) => void} work
 */
export function script(title, work) {
  try {
    process.chdir(fileURLToPath(new URL('..', import.meta.url)));
    work(process.argv.slice(2));
  } catch (error) {
    console.error(`${title} stopped: ${error instanceof Error ? error.message : String(error)}`);
    process.exitCode = 1;
  }
}
