import { OPTIONS, type OptionKind, type SolveOptions } from '../lagrangian/options.js';
import { nearest } from '../text/nearest.js';
import { readSpec } from './spec.js';

export interface Invocation {
  action: 'solve' | 'ampl' | 'help' | 'version' | 'list-options';
  file: string | undefined;
  json: boolean;
  quiet: boolean;
  /** Where a specification file wants the solution written. */
  solutionFile?: string;
  /** Not yet checked against their ranges. */
  options: SolveOptions;
}

const ACTIONS = new Map<string, Invocation['action']>([
  ['-AMPL', 'ampl'],
  ['-s', 'ampl'],
  ['--help', 'help'],
  ['-h', 'help'],
  ['-?', 'help'],
  ['--version', 'version'],
  ['-v', 'version'],
  ['-=', 'list-options'],
]);
const SWITCHES = ['--json', '--quiet', '--spec'];

/** Ipopt prints its iterations from this level on. */
const IPOPT_TABLE_LEVEL = 5;

/** Ipopt's names for options. Ours win where both are given. */
export const ALIASES = new Map<string, { description: string; options: (value: number) => SolveOptions }>([
  [
    'tol',
    { description: 'both tolerances', options: (tol) => ({ feasibilityTolerance: tol, optimalityTolerance: tol }) },
  ],
  ['max_iter', { description: 'maxIterations', options: (maxIterations) => ({ maxIterations }) }],
  ['max_cpu_time', { description: 'timeLimit', options: (timeLimit) => ({ timeLimit }) }],
  ['print_level', { description: 'log, from level 5 on', options: (level) => ({ log: level >= IPOPT_TABLE_LEVEL }) }],
]);

const BOOLEANS = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
]);

/** The options that can be typed. */
export function typedOptions(): [string, { kind: OptionKind; description: string }][] {
  return Object.entries(OPTIONS).filter(([, { kind }]) => kind !== 'program');
}

/** `environment` is the value of `auglag_options`; a specification file overrides it, and arguments override both. */
export function parseArguments(args: readonly string[], environment = ''): Invocation {
  const invocation: Invocation = { action: 'solve', file: undefined, json: false, quiet: false, options: {} };
  const assignments: [string, string][] = [];
  let specFile: string | undefined;
  for (let k = 0; k < args.length; k++) {
    const arg = args[k];
    const action = ACTIONS.get(arg);
    const assignment = /^(?:--)?(\w+)=(.*)$/s.exec(arg);
    if (action === 'ampl') invocation.action = action;
    else if (action) return { ...invocation, action };
    else if (arg === '--json') invocation.json = true;
    else if (arg === '--quiet') invocation.quiet = true;
    else if (arg === '--spec') specFile = args[++k] ?? '';
    else if (arg.startsWith('--spec=')) specFile = arg.slice('--spec='.length);
    else if (assignment && !/\.(nl|json|[mc]?js)$/i.test(arg)) assignments.push([assignment[1], assignment[2]]);
    else if (arg.startsWith('-')) throw unknownFlag(arg);
    else if (invocation.file === undefined) invocation.file = arg;
    else throw new TypeError(`Give one file, not both ${invocation.file} and ${arg}. Options are written name=value.`);
  }
  const spec = specFile === undefined ? undefined : readSpec(specFile, invocation.file);
  invocation.solutionFile = spec?.solutionFile;
  invocation.options = { ...toOptions(splitAssignments(environment)), ...spec?.options, ...toOptions(assignments) };
  return invocation;
}

function unknownFlag(arg: string): TypeError {
  const near = nearest(arg, [...ACTIONS.keys(), ...SWITCHES, ...typedOptions().map(([name]) => `${name}=VALUE`)]);
  return new TypeError(`Unknown flag ${arg}; did you mean ${near}? See auglag --help.`);
}

/** AMPL allows `name=value`, `name = value` and `name value`. */
function splitAssignments(text: string): [string, string][] {
  return Array.from(text.matchAll(/([^\s=]+)\s*=?\s*("[^"]*"|'[^']*'|\S*)/g), ([, name, value]) => [name, value]);
}

function toOptions(assignments: [string, string][]): SolveOptions {
  const aliased: SolveOptions = {};
  const own: Record<string, unknown> = {};
  for (const [name, quoted] of assignments) {
    const text = quoted.replace(/^(["'])(.*)\1$/s, '$2');
    const alias = ALIASES.get(name);
    const kind = typedOptions().find(([known]) => known === name)?.[1].kind;
    if (alias) Object.assign(aliased, alias.options(toNumber(name, text)));
    else if (kind)
      own[name] = typeof kind !== 'string' ? text : kind === 'boolean' ? toBoolean(name, text) : toNumber(name, text);
    else {
      const near = nearest(name, [...typedOptions().map(([known]) => known), ...ALIASES.keys()]);
      throw new TypeError(`Unknown option ${name}; did you mean ${near}? auglag -= lists them.`);
    }
  }
  return { ...aliased, ...own };
}

function toNumber(name: string, text: string): number {
  const value = text.trim() === '' ? NaN : Number(text.replace(/^inf(inity)?$/i, 'Infinity'));
  if (Number.isNaN(value)) throw new TypeError(`Option ${name} must be a number, but is "${text}".`);
  return value;
}

function toBoolean(name: string, text: string): boolean {
  const value = BOOLEANS.get(text.toLowerCase());
  if (value === undefined) throw new TypeError(`Option ${name} must be true or false, but is "${text}".`);
  return value;
}
