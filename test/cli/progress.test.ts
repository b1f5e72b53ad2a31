import tty from 'node:tty';
import { afterEach, expect, test, vi } from 'vitest';
import { write } from '../../src/cli/output.js';
import { ProgressLine } from '../../src/cli/progress.js';

vi.mock('../../src/cli/output.js');
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

/** What standard error receives, with | for each erasure. */
function drawn(isTerminal) {
  vi.spyOn(tty, 'isatty').mockReturnValue(isTerminal);
  vi.stubEnv('TERM', 'xterm');
  let text = '';
  vi.mocked(write).mockImplementation((_, more) => void (text += more));
  const progress = new ProgressLine();
  [0.01, 0.2, 0.21].forEach((seconds, iteration) =>
    progress.update({ iteration, seconds, objective: 1, infeasibility: 0, optimality: 0 } as never),
  );
  progress.above(() => (text += 'row\n'));
  progress.erase();
  return text.replaceAll('\r\u001b[K', '|');
}

test('a terminal gets one line, which makes way for the table and is erased at the end', () => {
  expect(drawn(true)).toMatch(/^\|(0\.2 s +step 1 [^|\n]+)\|row\n\1\|$/);
});

test('a pipe gets none', () => {
  expect(drawn(false)).toBe('row\n');
});
