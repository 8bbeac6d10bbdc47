import { Command, InvalidArgumentError, Option } from 'commander';
import { milliseconds } from '../../detector/duration.js';
import { messageOf } from '../../base/errors.js';
import { FAULTS } from '../../simulator/faults.js';
import {
  HEALTHY_FLIGHTS,
  HEALTHY_START,
  healthyStart,
  simulateFleet,
  type FleetOptions,
} from '../../simulator/fleet.js';
import { wholeNumber, withConfigOptions } from '../options.js';
import { Progress } from '../output.js';
import { SEND_SETTINGS, withSendOptions, type SendFlags } from '../send/options.js';
import type { OutgoingEvent } from '../send/sender.js';

interface SimulateFlags extends SendFlags, FleetOptions {
  events?: number;
  interval: number;
}

const MOST_AIRCRAFT = 1_000_000;

const EXAMPLES = `
Each aircraft is healthy for its first ${HEALTHY_START} events (${HEALTHY_FLIGHTS} with --flights, ${healthyStart({ flights: true, flaws: true })} with --flaws).
Then two of these faults take turns on it, for 15 to 40 events after every 150 to 300 healthy ones:
  ${FAULTS.map(({ name }) => name).join(', ')}
They are 7 to 19 standard deviations large, so they show that a deployment works, and not how well it detects.
A flight takes about half an hour, and each event is one second of it, whatever --interval is.
Without --events, those first events are sent at once and the rest in real time, for ever.

Examples:
  tailwatch simulate --to http://127.0.0.1:8080
  tailwatch simulate --brokers localhost:9092 --aircraft 50
  tailwatch simulate --events 20000 --truth > fleet.jsonl
  tailwatch simulate --flights --aircraft 1 --events 10000 > flights.jsonl`;

export function simulateCommand(): Command {
  const command = new Command('simulate')
    .description('send the telemetry of a simulated aircraft fleet to Kafka, a daemon or standard output')
    .option('--aircraft <count>', 'the size of the fleet', fleetSize, 6)
    .option('--events <count>', 'stop after this many events in all', wholeNumber(1))
    .addOption(
      new Option('--interval <duration>', 'the time between two events of one aircraft')
        .argParser(duration)
        .default(1000, '1s'),
    )
    .option('--start <time>', 'the ISO 8601 time of the first event (default: live, or 2026-01-01 with --events)', time)
    .option('--seed <number>', 'the same seed gives the same readings', wholeNumber(0), 1)
    .option('--flights', 'fly whole flights, from gate to gate, in place of an endless cruise')
    .addOption(
      new Option(
        '--flaws',
        'fly whole flights, with one aircraft that runs hot and one that wears; adds the field "flight"',
      ).implies({ flights: true }),
    )
    .option('--no-faults', 'leave out the recurring faults')
    .option('--truth', 'add the fields "label" and "fault", for evaluate, and "phase" with --flights');
  return withConfigOptions(withSendOptions(command)).addHelpText('after', EXAMPLES).action(simulate);
}

async function simulate(flags: SimulateFlags): Promise<void> {
  const [{ configFrom }, { sendEvents }] = await Promise.all([import('../load.js'), import('../send/send.js')]);
  const config = await configFrom(flags, SEND_SETTINGS);
  const endless = flags.events === undefined;
  const progress = new Progress('sending');
  try {
    await sendEvents([outgoing(flags)], config, endless ? { speed: 1, ...flags } : flags, progress);
  } finally {
    progress.done();
  }
}

function* outgoing({ events = Infinity, ...options }: SimulateFlags): Generator<OutgoingEvent> {
  const live = events === Infinity && options.start === undefined;
  const now = live ? Date.now() : -Infinity;
  const fleet = simulateFleet(live ? { ...options, start: now - healthyStart(options) * options.interval } : options);
  for (let sent = 0; sent < events; sent++) {
    const event = fleet.next().value;
    // What is already past is due now, so that a live fleet's history does not take its own time to send.
    yield { key: event.key, time: Math.max(now, Date.parse(event.time)), json: JSON.stringify(event) };
  }
}

function fleetSize(text: string): number {
  const size = wholeNumber(1)(text);
  if (size > MOST_AIRCRAFT) throw new InvalidArgumentError(`Expected at most ${MOST_AIRCRAFT}.`);
  return size;
}

function duration(text: string): number {
  let length;
  try {
    length = milliseconds(text);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
  if (length < 1 || length > milliseconds('1d')) throw new InvalidArgumentError('Expected from 1ms to 1d.');
  return length;
}

function time(text: string): number {
  const zoned = /^\d{4}-\d\d-\d\d(T.+(Z|[+-]\d\d:\d\d))?$/.test(text);
  if (zoned && !Number.isNaN(Date.parse(text))) return Date.parse(text);
  throw new InvalidArgumentError('Expected a date, or a time with its zone, such as 2026-03-09T10:00:00Z.');
}
