/** Flags, `--help` and error messages for the examples' commands. */
import { parseArgs } from 'node:util';

/** A fault in what the user typed or supplied. It is shown as a message, with no stack. */
export class InputError extends Error {}

export interface Flag<Value> {
  readonly fallback: Value;
  readonly help: string;
  /** How the value appears in the help. A flag without one takes no value. */
  readonly placeholder?: string;
  /** What the value must be, to end the sentence "--name must be …". */
  readonly rule?: string;
  /** Undefined if the text breaks the rule. */
  parse(text: string): Value | undefined;
}

type Flags = Record<string, Flag<unknown>>;
type Values<F extends Flags> = { [Name in keyof F]: F[Name]['fallback'] };
/** The type of a flag's value: it may be missing only if the flag has no default. */
type Given<Value, Fallback> = Fallback extends undefined ? Value | undefined : Value;

function numeric<Fallback extends number | undefined>(
  fallback: Fallback,
  help: string,
  rule: string,
  holds: (value: number) => boolean,
): Flag<Given<number, Fallback>> {
  const parse = (text: string): number | undefined =>
    text.trim() !== '' && Number.isFinite(Number(text)) && holds(Number(text)) ? Number(text) : undefined;
  return { fallback, help, placeholder: 'N', rule, parse } as Flag<Given<number, Fallback>>;
}

export const flag = {
  count<Fallback extends number | undefined>(fallback: Fallback, help: string, least = 1, most = 1e7) {
    const holds = (value: number): boolean => Number.isInteger(value) && value >= least && value <= most;
    return numeric(fallback, help, `a whole number from ${least} to ${most}`, holds);
  },
  number<Fallback extends number | undefined>(fallback: Fallback, help: string, least = -Infinity, most = Infinity) {
    const rule = `a number${least > -Infinity ? ` from ${least}` : ''}${most < Infinity ? ` up to ${most}` : ''}`;
    return numeric(fallback, help, rule, (value) => value >= least && value <= most);
  },
  positive<Fallback extends number | undefined>(fallback: Fallback, help: string) {
    return numeric(fallback, help, 'a positive number', (value) => value > 0);
  },
  /** The first word is the default. */
  choice<const Word extends string>(words: readonly Word[], help: string): Flag<Word> {
    const parse = (text: string): Word | undefined => words.find((word) => word === text.toLowerCase());
    return { fallback: words[0], help, placeholder: words.join('|'), rule: `one of ${words.join(', ')}`, parse };
  },
  text<Fallback extends string | undefined>(fallback: Fallback, help: string, placeholder = 'FILE') {
    const parse = (text: string): string | undefined => text || undefined;
    return { fallback, help, placeholder, rule: 'given a value', parse } as Flag<Given<string, Fallback>>;
  },
  toggle(help: string): Flag<boolean> {
    return { fallback: false, help, parse: () => true };
  },
};

export function helpText(summary: string, flags: Flags): string {
  const rows = Object.entries(flags).map(([name, { placeholder, help, fallback }]) => [
    `--${name} ${placeholder ?? ''}`,
    typeof fallback === 'string' || typeof fallback === 'number' ? `${help} (default: ${fallback})` : help,
  ]);
  rows.push(['--help', 'show this text']);
  const width = Math.max(...rows.map(([usage]) => usage.length));
  return [summary, '', ...rows.map(([usage, help]) => `  ${usage.padEnd(width)}  ${help}`)].join('\n');
}

export function readFlags<F extends Flags>(flags: F, args: string[]): Values<F> {
  const entries = Object.entries(flags);
  const options = Object.fromEntries(
    entries.map(([name, { placeholder }]) => [name, { type: placeholder ? 'string' : 'boolean' } as const]),
  );
  const values = Object.fromEntries(entries.map(([name, { fallback }]) => [name, fallback]));
  // Strict parsing would refuse a negative number as a value.
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind === 'option-terminator') continue;
    if (token.kind === 'positional' || !Object.hasOwn(flags, token.name)) {
      throw new InputError(`"${args[token.index]}" is not a flag of this example. --help lists them.`);
    }
    const known = flags[token.name];
    const text = token.value ?? '';
    if (!known.placeholder && text) throw new InputError(`--${token.name} takes no value.`);
    values[token.name] = text.startsWith('--') ? undefined : known.parse(text);
    if (values[token.name] === undefined) throw new InputError(`--${token.name} must be ${known.rule}, not "${text}".`);
  }
  return values as Values<F>;
}

/** Runs `body` with the command line's flags. An `InputError` ends the process with its message and code 2. */
export async function runExample<F extends Flags>(
  summary: string,
  flags: F,
  body: (values: Values<F>) => void | Promise<void>,
): Promise<void> {
  const args = process.argv.slice(2);
  try {
    if (args.includes('--help') || args.includes('-h')) console.log(helpText(summary, flags));
    else await body(readFlags(flags, args));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    console.error(error.message);
    process.exitCode = 2;
  }
}
