/** Reads keywords from `vparam` and from a specification file: one to a line, and the last setting wins. */
import { readFileSync, statSync } from 'node:fs';
import { describe } from '../problem/validate.js';
import { decodeText } from '../text/decode.js';
import { nearest } from '../text/nearest.js';
import { FILE_KEYWORD, KEYWORDS, type Keywords } from './keywords.js';

const LARGEST_FILE_BYTES = 1_000_000;
/** A comment may start anywhere, except that in a file name it must follow a blank. */
const COMMENT = /[#!]|(?<!\S)\*/;
const COMMENT_AFTER_NAME = /(?<!\S)[#!*]/;

/** One keyword as it was read. */
export interface Statement {
  /** Such as `vparam[2]` or `run.dat, line 3`. */
  readonly place: string;
  readonly keyword: string;
  readonly value: string;
  readonly sets: Keywords;
}

export function combine(statements: readonly Statement[]): Keywords {
  return statements.reduce<Keywords>((keywords, { sets }) => Object.assign(keywords, sets), {});
}

export function readVparam(vparam: readonly unknown[]): Statement[] {
  return Array.from(vparam).flatMap((line, k) => {
    if (typeof line !== 'string') throw new TypeError(`vparam[${k}] must be a string, but is ${describe(line)}`);
    return readLines(decodeText(line), () => `vparam[${k}]`);
  });
}

export function readSpecification(file: string): Statement[] {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats) throw new RangeError(`There is no specification file ${file}`);
  if (stats.isDirectory()) throw new RangeError(`The specification file ${file} is a directory`);
  if (stats.size > LARGEST_FILE_BYTES) {
    throw new RangeError(`The specification file ${file} has ${stats.size} bytes; the limit is ${LARGEST_FILE_BYTES}`);
  }
  return readLines(decodeText(readFileSync(file), file), (line) => `${file}, line ${line}`);
}

function readLines(text: string, placeOf: (line: number) => string): Statement[] {
  return text.split('\n').flatMap((line, k) => readLine(line.trim(), placeOf(k + 1)) ?? []);
}

function readLine(line: string, place: string): Statement | undefined {
  const [typed] = before(COMMENT, line).split(/\s/, 1);
  if (!typed) return undefined;
  const keyword = typed.toUpperCase();
  if (!Object.hasOwn(KEYWORDS, keyword)) {
    const meant = nearest(keyword, Object.keys(KEYWORDS));
    throw new TypeError(`${place}: unknown keyword ${describe(typed)}; did you mean ${meant}?`);
  }
  try {
    const rest = line.slice(typed.length).trim();
    const value = keyword === FILE_KEYWORD ? fileName(rest) : before(COMMENT, rest);
    return { place, keyword, value, sets: KEYWORDS[keyword](value) };
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new RangeError(`${place}: ${keyword} ${cause.message}`, { cause });
  }
}

function before(comment: RegExp, text: string): string {
  return text.split(comment, 1)[0].trim();
}

/** Quotes keep a name that would otherwise seem to hold a comment. */
function fileName(text: string): string {
  if (!/^["']/.test(text)) return before(COMMENT_AFTER_NAME, text);
  const end = text.indexOf(text[0], 1);
  if (end < 0) throw new RangeError('has a quote that is not closed');
  if (before(COMMENT, text.slice(end + 1))) throw new RangeError('has text after the closing quote');
  return text.slice(1, end);
}
