import { describe, expect, it } from 'vitest';
import { deal } from '../../../src/adapters/kafka/assigner.js';

const member = (id, widths, together = []) => ({ id, partitions: Object.entries(widths), together });
const dealt = (...members) => Object.fromEntries(deal(members));

describe('the assigner', () => {
  it('shares all topics out evenly, whatever the order of the members', () => {
    const widths = { a: 3, b: 1 };
    expect(dealt(member('2', widths), member('1', widths))).toEqual({ 1: { a: [0, 2] }, 2: { a: [1], b: [0] } });
  });

  it('gives a partition only to a member that reads its topic', () => {
    expect(dealt(member('1', { a: 2 }), member('2', { b: 2 }))).toEqual({ 1: { a: [0, 1] }, 2: { b: [0, 1] } });
  });

  it('goes by the member that has heard of the most partitions', () => {
    expect(dealt(member('1', { a: 1 }), member('2', { a: 3 }))).toEqual({ 1: { a: [0, 2] }, 2: { a: [1] } });
  });

  it('keeps the topics that are routed with one member', () => {
    const members = ['1', '2'].map((id) => member(id, { a: 2, b: 1, internal: 3 }, ['a', 'b']));
    expect(dealt(...members)).toEqual({ 1: { internal: [0, 2] }, 2: { a: [0, 1], b: [0], internal: [1] } });
  });
});
