import { describe, expect, it } from 'vitest';
import { Draft } from '../../../src/daemon/state/draft.js';
import { encodePart } from '../../../src/formats/snapshot-codec.js';

const values = Array.from({ length: 20 }, (_, i) => ({ i, table: new Float64Array(10 * i).fill(i) }));
const total = values.reduce((sum, value) => sum + encodePart(value).length, 0);

function draftOf(expectedBytes) {
  const draft = new Draft(expectedBytes);
  values.forEach((value, i) => draft.add(`record/${i}`, value));
  return draft;
}

describe('a draft of a checkpoint', () => {
  it.each([0, 500, total - 1, total, 10 * total])('keeps every record whole when it expects %i bytes', (expected) => {
    const draft = draftOf(expected);
    expect([...draft.put.values()]).toEqual(values.map((value) => encodePart(value)));
    expect(draft.bytes).toBe(total);
  });

  it('makes one allocation for the size that it expects', () => {
    expect(new Set([...draftOf(total).put.values()].map(({ buffer }) => buffer)).size).toBe(1);
  });
});
