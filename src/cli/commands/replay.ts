import { Command } from 'commander';
import type { DecodedEvent } from '../../formats/event.js';
import { FILES_HELP, type InputFlags, withInputOptions } from '../options.js';
import { SEND_SETTINGS, type SendFlags, withSendOptions } from '../send/options.js';

const EXAMPLES = `
Each row is sent as {"key": ..., "time": ..., "sensor": 1.5, ...}, which a daemon reads with no input settings.

Examples:
  tailwatch replay flight.csv --brokers localhost:9092
  tailwatch replay pumps.csv --key pump --to http://127.0.0.1:8080 --speed 60
  tailwatch replay export.csv.gz > events.jsonl`;

export function replayCommand(): Command {
  const command = new Command('replay')
    .description('send a recording to Kafka, to a daemon over HTTP, or to standard output')
    .argument('<file...>', FILES_HELP)
    .addHelpText('after', EXAMPLES)
    .action(replay);
  return withInputOptions(withSendOptions(command));
}

async function replay(files: string[], flags: InputFlags & SendFlags): Promise<void> {
  const { configFrom, readInput } = await import('../load.js');
  const { sendEvents } = await import('../send/send.js');
  const config = await configFrom(flags, SEND_SETTINGS);
  await sendEvents(outgoing(readInput(files, config, flags)), config, flags);
}

async function* outgoing(batches: AsyncIterable<DecodedEvent[]>) {
  const { eventToJson } = await import('../../formats/event-json.js');
  for await (const events of batches) {
    // A late or repeated row is for the daemon to judge, but must not set the pace. An unreadable one holds nothing.
    yield events
      .filter(({ skip, features }) => skip === null || features.length > 0)
      .map((event) => ({ key: event.key, time: event.time, json: eventToJson(event), irregular: event.skip !== null }));
  }
}
