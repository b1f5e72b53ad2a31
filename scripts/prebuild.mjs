// Builds the binaries that the tarball ships, into prebuilds/. On Linux with glibc these are the ones for x64 and arm64;
// elsewhere, the one for this machine. "npm pack" runs this.
import { copyFileSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { BINARIES, HOST, installNpmPackages, runCmake } from './build.mjs';
import { script, unlessDone } from './steps.mjs';
import { installSystemPackages } from './system-packages.mjs';
import { gatherThirdParty, THIRD_PARTY } from './third-party.mjs';

/** @param {string} processor */
const linux = (processor) => ({
  CMAKE_SYSTEM_NAME: 'Linux',
  CMAKE_SYSTEM_PROCESSOR: processor,
  CMAKE_C_COMPILER: `${processor}-linux-gnu-gcc`,
  CMAKE_CXX_COMPILER: `${processor}-linux-gnu-g++`,
  AUGLAG_OLD_GLIBC: 'ON',
});

/** @type {Record<string, Record<string, string>>} */
const GLIBC_TARGETS = { 'linux-x64': linux('x86_64'), 'linux-arm64': linux('aarch64') };

/**
 * @param {string} target
 * @param {Record<string, string>} settings
 */
function prebuild(target, settings) {
  const out = join('out', target);
  const inputs = ['CMakeLists.txt', 'native', 'scripts/prebuild.mjs', THIRD_PARTY];
  unlessDone({ title: `Building for ${target}`, inputs, product: join(out, 'Release', BINARIES[0]) }, () =>
    runCmake(out, { AUGLAG_PORTABLE: 'ON', AUGLAG_SUITESPARSE_SOURCE: resolve(THIRD_PARTY), ...settings }),
  );
  const destination = join('prebuilds', target);
  rmSync(destination, { recursive: true, force: true });
  mkdirSync(destination);
  for (const name of BINARIES) {
    if (existsSync(join(out, 'Release', name))) copyFileSync(join(out, 'Release', name), join(destination, name));
  }
}

script('Prebuilding', () => {
  // Other package managers run "prepack" while they install from git, and "prepare" is all that they need.
  if (process.env.npm_lifecycle_event === 'prepack' && !process.env.npm_config_user_agent?.startsWith('npm/')) return;
  const onGlibc = Object.hasOwn(GLIBC_TARGETS, HOST);
  if (onGlibc) installSystemPackages(['build', 'pack']);
  installNpmPackages();
  gatherThirdParty();
  const targets = onGlibc ? GLIBC_TARGETS : { [HOST]: { AUGLAG_CHOLMOD: 'OFF' } };
  for (const [target, settings] of Object.entries(targets)) prebuild(target, settings);
});
