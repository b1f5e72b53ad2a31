import { cpSync, existsSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { attempt, folder, pathWith, project, root, run } from './commands.js';

const HOST = `${process.platform}-${process.arch}`;
const INSTALL = ['npm', 'install', '--no-audit', '--no-fund', '--prefer-offline'];
const tool = (name: string) => join(root, 'node_modules', '.bin', name);

/** No compiler and no CMake. */
const bare = { PATH: pathWith('bare', ['node', 'npm', 'npx', 'sh']) };

/** The cost of consumer/control.mjs under these controls, by simulation. */
function simulate(controls: number[]): number {
  const dt = 5 / controls.length;
  let [x, v, cost] = [1, 0, 0];
  for (const u of controls) {
    cost += dt * (x * x + v * v + u * u);
    [x, v] = [x + dt * v, v + dt * ((1 - x * x) * v - x + u)];
  }
  return cost;
}

function itWorksIn(home: string) {
  it('solves a control problem by LDL with no library of SuiteSparse, also on a worker and by the command', () => {
    const { blocking, threaded, controls, libraries } = JSON.parse(run(home, ['node', 'control.mjs'], bare));
    const best = simulate(controls);
    expect(blocking).toEqual({ status: 'solved', linearSolver: 'ldl', objective: expect.closeTo(best, 4) });
    for (const i of [0, 50, 150]) {
      for (const change of [-0.1, 0.1]) expect(simulate(controls.with(i, controls[i] + change))).toBeGreaterThan(best);
    }
    expect(threaded).toEqual(blocking);
    expect(libraries).toContain('auglag.node');
    expect(libraries.join()).not.toMatch(/cholmod|libamd|libldl|suitesparse|blas/);
    const printed = JSON.parse(run(home, ['npx', '--no', 'auglag', 'control.nl', '--json'], bare));
    expect(printed).toMatchObject({ status: 'solved', objective: expect.closeTo(best, 4) });
  });

  it("uses the system's CHOLMOD", () => {
    const { blocking, cholmod } = JSON.parse(run(home, ['node', 'control.mjs', 'cholmod'], bare));
    expect(cholmod).toMatchObject({ status: 'solved', objective: expect.closeTo(blocking.objective, 5) });
  });

  it('loads by require', () => {
    expect(JSON.parse(run(home, ['node', 'required.cjs'], bare))).toEqual({
      status: 'solved',
      x: [1, expect.closeTo(-2, 5)],
      algencan: 'function',
    });
  });

  it('has types for a strict TypeScript program', () => {
    const types = ['--types', 'node', '--typeRoots', join(root, 'node_modules', '@types')];
    const strict = ['--strict', '--exactOptionalPropertyTypes', '--module', 'nodenext', '--lib', 'es2022'];
    expect(run(home, [tool('tsc'), '--noEmit', ...strict, ...types, 'typed.mts'])).toBe('');
  });
}

describe('the tarball', () => {
  const home = project('from-tarball');
  const installed = join(home, 'node_modules', 'auglag');
  let tarball: string;
  let packed: { filename: string; size: number; unpackedSize: number; files: { path: string }[] };

  beforeAll(() => {
    [packed] = JSON.parse(run(root, ['npm', 'pack', '--silent', '--json', '--pack-destination', home]));
    console.log(`The tarball has ${packed.size} bytes, and ${packed.unpackedSize} when unpacked.`);
    tarball = join(home, packed.filename);
    run(home, [...INSTALL, '--ignore-scripts', tarball], bare);
  });

  itWorksIn(home);

  it('is small, brings no other package, and holds the notices with the source that they promise', () => {
    expect(packed.size).toBeLessThan(2e6);
    expect(readdirSync(join(home, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual(['auglag']);
    expect(packed.files.map(({ path }) => path)).toEqual(
      expect.arrayContaining([
        'LICENSE',
        'THIRD-PARTY-NOTICES.md',
        'CMakeLists.txt',
        'native/addon.cpp',
        ...['LDL/Source/ldl.c', 'GPL-2', 'LGPL-2.1', 'MPL-2.0'].map((name) => `prebuilds/third-party/${name}`),
      ]),
    );
  });

  it('passes publint and are-the-types-wrong', () => {
    expect(attempt(home, [tool('publint'), 'run', '--strict', tarball])).toMatchObject({ status: 0 });
    expect(attempt(home, [tool('attw'), '--profile', 'esm-only', '--no-definitely-typed', tarball])).toMatchObject({
      status: 0,
    });
  });

  it('says which platform it has no binary for, and what to do', () => {
    const [present, absent] = [HOST, 'other'].map((name) => join(installed, 'prebuilds', name));
    renameSync(present, absent);
    onTestFinished(() => renameSync(absent, present));
    const { stderr } = attempt(home, ['node', 'control.mjs']);
    expect(stderr).toContain(`could not load its native addon for ${HOST}`);
    expect(stderr).toContain(`"npm run setup" in ${installed}`);
  });

  describe.each([
    { target: 'linux-x64', processor: 'x86_64', oldest: 'qemu64' },
    { target: 'linux-arm64', processor: 'aarch64', oldest: 'cortex-a53' },
  ])('for $target', ({ target, processor, oldest }) => {
    it.each([
      ['auglag.node', /^(lib(c|m|dl|pthread)\.|ld-linux)/],
      ['auglag-cholmod.so', /^(lib(c|m|dl|pthread|cholmod)\.|ld-linux)/],
    ])('%s needs no more than glibc 2.17', (name, allowed) => {
      const file = join(installed, 'prebuilds', target, name);
      const headers = run(home, [`${processor}-linux-gnu-objdump`, '--private-headers', file]);
      const found = (pattern: RegExp) => [...headers.matchAll(pattern)].map((match) => match[1]);
      expect(found(/NEEDED\s+(\S+)/g).filter((library) => !allowed.test(library))).toEqual([]);
      expect(Math.max(...found(/GLIBC_2\.(\d+)/g).map(Number))).toSatisfy((minor) => minor > 0 && minor <= 17);
    });

    it(`passes the C++ tests on an emulated ${oldest}`, () => {
      const out = join(root, 'out', target);
      run(root, ['cmake', '--build', out, '--target', 'factorization_test']);
      const libraries = target === HOST ? [] : ['-L', `/usr/${processor}-linux-gnu`];
      const printed = run(out, [`qemu-${processor}`, '-cpu', oldest, ...libraries, './factorization_test', '150']);
      expect(printed).toMatch(/^(\d+) of \1 factorisation checks passed/);
    });
  });
});

describe('a git URL', () => {
  const home = project('from-git');
  const repository = folder('repository');

  beforeAll(() => {
    const files = run(root, ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard']).split('\0');
    for (const file of files.filter((name) => name && existsSync(join(root, name)))) {
      cpSync(join(root, file), join(repository, file));
    }
    const git = ['git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
    for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Snapshot']]) run(repository, [...git, ...args]);
    run(home, [...INSTALL, `git+file://${repository}`]);
  });

  itWorksIn(home);

  it('stops with the command to run when a system package is missing, and runs no package manager', () => {
    const PATH = pathWith('no-cmake', ['node', 'npm', 'sh', 'git', 'c++', 'make']);
    const trace = join(PATH, 'called');
    for (const name of ['apt-get', 'sudo'])
      writeFileSync(join(PATH, name), `#!/bin/sh\n: >"${trace}"\n`, { mode: 0o755 });
    const { status, stderr } = attempt(project('lacking'), [...INSTALL, `git+file://${repository}`], { PATH });
    expect(status).not.toBe(0);
    for (const manager of ['apt-get', 'dnf', 'brew']) expect(stderr).toContain(`${manager} install cmake\n`);
    expect(existsSync(trace)).toBe(false);
  });
});
