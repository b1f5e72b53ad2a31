import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { afterAll } from 'vitest';

export const root = join(import.meta.dirname, '../..');

const sandbox = mkdtempSync(join(tmpdir(), 'auglag-package-'));
afterAll(() => rmSync(sandbox, { recursive: true }));

/** An empty folder outside the checkout. */
export function folder(name: string): string {
  mkdirSync(join(sandbox, name));
  return join(sandbox, name);
}

/** A project that has yet to install anything, with the programs of consumer/. */
export function project(name: string): string {
  const path = folder(name);
  cpSync(join(import.meta.dirname, 'consumer'), path, { recursive: true });
  writeFileSync(join(path, 'package.json'), '{ "private": true }');
  return path;
}

/** A PATH with only those of this machine's programs that are wanted. */
export function pathWith(name: string, wanted: (program: string) => boolean): string {
  const path = folder(name);
  const places = process.env.PATH!.split(delimiter).filter(existsSync).toReversed();
  const programs = new Map(
    places.flatMap((place) => readdirSync(place).map((program) => [program, resolve(place, program)])),
  );
  for (const [program, file] of programs) if (wanted(program)) symlinkSync(file, join(path, program));
  return path;
}

/** What "npm run" adds to the environment would mislead the npm commands here. */
const userEnvironment = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) =>
      !/^(npm_(command|lifecycle|package|config_(local_prefix|prefix|loglevel))|INIT_CWD|NODE_ENV)/.test(name),
  ),
);

export function attempt(cwd: string, [command, ...args]: string[], env: Record<string, string> = {}) {
  return spawnSync(command, args, { cwd, env: { ...userEnvironment, ...env }, encoding: 'utf8' });
}

export function run(cwd: string, command: string[], env: Record<string, string> = {}): string {
  const { status, stdout, stderr, error } = attempt(cwd, command, env);
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${error?.message ?? ''}\n${stdout}\n${stderr}`);
  return stdout;
}
