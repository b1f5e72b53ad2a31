// Takes a fresh checkout to a built one, and skips each step whose inputs have not changed.
//
//   node scripts/setup.mjs [test] [lint]     also installs the system packages for those purposes
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { installSystemPackages } from './system-packages.mjs';

/**
 * Progress goes to stderr, which leaves stdout to the command that the set-up precedes.
 * @param {string} command
 * @param {string[]} args
 */
function run(command, args) {
  const shell = process.platform === 'win32' && command === 'npm';
  const { status, error } = spawnSync(command, args, { stdio: ['inherit', 2, 2], shell });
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
function unlessDone({ title, inputs, product }, work) {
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

function setUp() {
  process.chdir(fileURLToPath(new URL('..', import.meta.url)));
  installSystemPackages(['build', ...process.argv.slice(2)], run);
  unlessDone(
    { title: 'Installing npm packages', inputs: ['package-lock.json'], product: 'node_modules/.package-lock.json' },
    () => run('npm', ['install', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']),
  );
  unlessDone(
    { title: 'Building the native addon', inputs: ['CMakeLists.txt', 'native'], product: 'build/Release/auglag.node' },
    () => {
      const options = ['--log-level', 'warn', '--parallel', String(availableParallelism())];
      run(process.execPath, ['node_modules/cmake-js/bin/cmake-js', 'compile', ...options]);
    },
  );
  unlessDone(
    {
      title: 'Compiling TypeScript',
      inputs: ['src', 'scripts', 'package.json', 'tsconfig.json'],
      product: 'dist/index.js',
    },
    () => run('npm', ['run', '--silent', 'build:js']),
  );
}

try {
  setUp();
} catch (error) {
  console.error(`Set-up stopped: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
