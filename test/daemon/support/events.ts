import { Random } from '../../../src/extremes/random.js';

/** Pumps in turn. From its 400th event on, each one runs hot and dry for 8 events in every 100. */
export function pumps(count, { keys = 2, seed = 1 } = {}) {
  const random = new Random(seed);
  return Array.from({ length: count }, (_, i) => {
    const round = Math.floor(i / keys);
    const fault = round >= 400 && round % 100 < 8 ? 25 : 0;
    return {
      key: `pump-${i % keys}`,
      time: new Date(Date.UTC(2026, 0, 1) + round * 1000).toISOString(),
      flow: 30 + random.normal() - fault,
      temp: 80 + random.normal() + fault,
      hum: random.normal(),
    };
  });
}

/** The first of each identity, in order. A repeat that differs from its original is an error. */
export function withoutRepeats(messages, identity = ({ id, revision }) => `${id} ${revision}`) {
  const firsts = new Map();
  for (const message of messages) {
    const first = firsts.get(identity(message)) ?? message;
    if (JSON.stringify(first) !== JSON.stringify(message)) throw new Error(`The repeat of ${message.id} differs`);
    firsts.set(identity(message), first);
  }
  return [...firsts.values()];
}
