import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeReply, encodeOutcome } from '../../../src/service/bullmq/wire.js';
import { unstarted } from '../../../src/service/unfinished.js';

it('keeps every number of a result', () => {
  const number = fc.oneof(fc.double(), fc.constantFrom(NaN, Infinity, -Infinity, -0));
  fc.assert(
    fc.property(fc.array(number), number, fc.string(), (values, objective, message) => {
      const outcome = unstarted('aborted', {});
      Object.assign(outcome.result, { x: Float64Array.from(values).subarray(1), objective, message });
      expect(decodeReply(encodeOutcome(outcome))).toEqual(outcome);
    }),
    { seed: 1 },
  );
});
