import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from './command.js';

const reason = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The text of a UTF-8 or UTF-16 file, without a byte-order mark, and with \n ending its lines. */
export function readText(path: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${reason(error)}`);
  }
  // These formats begin with an ASCII character, of which UTF-16 makes one zero byte.
  const encoding =
    bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
  const faults = [text.indexOf('\uFFFD'), text.indexOf('\0')].filter((index) => index >= 0);
  if (faults.length === 0) return text;
  const line = text.slice(0, Math.min(...faults)).split('\n').length;
  throw new InputError(`${path}, line ${line}: this is not ${encoding.toUpperCase()} text. Save the file as UTF-8.`);
}

/** Writes a file, with its folder if need be, and says so. */
export function save(path: string, text: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${reason(error)}`);
  }
  console.log(`Wrote ${path}`);
}
