// Installs what Debian or Ubuntu lacks for building, testing or linting. Only the developer's set-up uses this;
// installing the npm package never runs a package manager.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** @param {string} name */
export function hasProgram(name) {
  return (process.env.PATH ?? '').split(delimiter).some((directory) => existsSync(join(directory, name)));
}

/** @param {string} path */
const hasHeader = (path) => ['/usr/include', '/usr/local/include'].some((root) => existsSync(join(root, path)));

/**
 * For each purpose, the packages and how to tell that one is there.
 * @type {Record<string, Record<string, () => boolean>>}
 */
const PACKAGES = {
  build: {
    'g++': () => hasProgram('c++'),
    cmake: () => hasProgram('cmake'),
    'ninja-build': () => hasProgram('ninja') || hasProgram('make'),
    'libeigen3-dev': () => hasHeader('eigen3/Eigen/Core'),
    'libsuitesparse-dev': () => hasHeader('suitesparse/amd.h'),
    'libopenblas-dev': () => hasDebianPackage('libopenblas-dev'),
  },
  test: { 'redis-server': () => hasProgram('redis-server') },
  lint: { 'clang-format': () => hasProgram('clang-format'), 'clang-tidy': () => hasProgram('clang-tidy') },
};

/** @param {string} name */
function hasDebianPackage(name) {
  const query = spawnSync('dpkg-query', ['--show', '--showformat=${db:Status-Status}\n', name], { encoding: 'utf8' });
  return query.status === 0 && query.stdout.split('\n').includes('installed');
}

/**
 * @param {string[]} purposes
 * @param {(command: string, args: string[]) => void} run
 */
export function installSystemPackages(purposes, run) {
  const unknown = purposes.find((purpose) => !Object.hasOwn(PACKAGES, purpose));
  if (unknown) throw new Error(`unknown purpose "${unknown}"; choose from ${Object.keys(PACKAGES).join(', ')}`);
  // On other systems CMake names what is missing.
  if (!hasProgram('apt-get')) return;
  const missing = purposes
    .flatMap((purpose) => Object.entries(PACKAGES[purpose]))
    .filter(([, present]) => !present())
    .map(([name]) => name);
  if (missing.length === 0) return;

  const isRoot = process.getuid?.() === 0;
  if (!isRoot && !hasProgram('sudo')) {
    throw new Error(`system packages are missing. As root, run: apt-get install ${missing.join(' ')}`);
  }
  console.error(`Installing system packages${isRoot ? '' : ' with sudo'}: ${missing.join(' ')}`);
  /** @param {string[]} args */
  const apt = (args) => {
    const command = ['DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', '-o', 'DPkg::Lock::Timeout=120', ...args];
    if (isRoot) run('env', command);
    else run('sudo', ['env', ...command]);
  };
  try {
    apt(['update']);
  } catch {
    console.error('Some package lists could not be updated; trying with those at hand.');
  }
  apt(['install', '--yes', '--no-install-recommends', ...missing]);
}
