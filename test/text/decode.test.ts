import { expect, test } from 'vitest';
import { decodeText } from '../../src/text/decode.js';

const TEXT = 'größe 1\nπ 2\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`)],
  ['UTF-16LE', utf16(TEXT)],
  ['UTF-16LE with a mark', utf16(`\uFEFF${TEXT}`)],
  ['UTF-16BE', utf16(TEXT).swap16()],
  ['UTF-16BE with a mark', utf16(`\uFEFF${TEXT}`).swap16()],
  ['CRLF', Buffer.from(TEXT.replaceAll('\n', '\r\n'))],
  ['a string with CR and a mark', `\uFEFF${TEXT.replaceAll('\n', '\r')}`],
])('decodes %s', (_, input) => {
  expect(decodeText(input)).toBe(TEXT);
});

test('other encodings are named, not guessed', () => {
  expect(() => decodeText(Buffer.from('a\ngröße', 'latin1'), 'names.col')).toThrow(
    'names.col is not valid UTF-8 at line 2',
  );
  expect(() => decodeText(Uint8Array.of(0xff, 0xfe, 0, 0, 65, 0, 0, 0))).toThrow('UTF-32');
});
