import type { Batch, Message } from '../ports/source.js';
import type { Holding } from './holding.js';
import { MOST_UNCOMMITTED } from './resume.js';

/** The memory that a message takes until its results are published: for its objects, and for each of its bytes. */
const WEIGHT = { message: 1000, byte: 3 };
/** Two such batches fit in what may be uncommitted, so one is scored while the other is published. */
const MOST_MESSAGES = 0.4 * MOST_UNCOMMITTED;

export const weightOfMessage = ({ value }: Message): number => WEIGHT.message + WEIGHT.byte * (value?.length ?? 0);

/** Whether some keys are only in the store, and the events of one key may be scored ahead of another's. */
export const scoresByKey = ({ state, context }: Holding): boolean =>
  state.keys.someStored && context.classes.all.every(({ model }) => model.scope === 'key');

/**
 * Joins the batches of a backlog while it is scored by key, so that a key is loaded once for many of its events.
 * It never waits for a message that is not in the log yet.
 */
export async function* joinBacklog(batches: AsyncIterable<Batch>, holding: Holding): AsyncGenerator<Batch> {
  const { state, context } = holding;
  let [held, weight]: [readonly Message[], number] = [[], 0];
  for await (const batch of batches) {
    const messages = held.length > 0 ? held.concat(batch.messages) : batch.messages;
    if (batch.next < batch.end && messages.length < MOST_MESSAGES && scoresByKey(holding)) {
      for (const message of batch.messages) weight += weightOfMessage(message);
      held = messages;
      if (weight < context.memory.roomForBacklog(state.bytes)) continue;
    }
    [held, weight] = [[], 0];
    yield { ...batch, messages };
  }
}
