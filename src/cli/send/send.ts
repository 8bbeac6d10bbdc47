import type { Config } from '../../config/schema.js';
import { counted } from '../../base/errors.js';
import { notice, print, type Progress } from '../output.js';
import { httpSender } from './http.js';
import type { SendFlags } from './options.js';
import { paced, schedule } from './pace.js';
import type { Sender } from './sender.js';

/** Sends events where the flags say, at their pace, and reports how many. A batch may be endless. */
export async function sendEvents(
  batches: Parameters<typeof paced>[0],
  config: Config,
  flags: SendFlags,
  progress?: Progress,
): Promise<void> {
  const sender = await senderFor(config, flags);
  let sent = 0;
  try {
    for await (const events of paced(batches, schedule(flags))) {
      await sender.send(events);
      sent += events.length;
      progress?.update(null, counted(sent, 'event'));
    }
  } finally {
    // After a failure too, so that the user knows what has already arrived.
    if (sent > 0) notice(`Sent ${counted(sent, 'event')} to ${sender.destination}.`);
    await sender.close?.();
  }
}

async function senderFor({ kafka, http }: Config, flags: SendFlags): Promise<Sender> {
  const to = flags.to ?? (kafka.brokers.length > 0 || flags.topic ? 'kafka' : 'stdout');
  if (to === 'kafka') return (await import('./kafka.js')).kafkaSender(kafka);
  if (to !== 'stdout') return httpSender(to, http.token);
  return { destination: 'standard output', send: (events) => print(events.map(({ json }) => `${json}\n`).join('')) };
}
