import { type Command, InvalidArgumentError, Option } from 'commander';
import { type ConfigFlags, positiveNumber, SettingOption } from '../options.js';

export interface SendFlags extends ConfigFlags {
  to?: 'kafka' | 'stdout' | URL;
  topic?: string;
  speed?: number;
  rate?: number;
}

/** Pass these to `configFrom`. */
export const SEND_SETTINGS = [
  new SettingOption('--brokers <list>', 'kafka.brokers', 'the Kafka brokers, as host:port'),
  new SettingOption('--topic <name>', 'kafka.topics.input', 'the topic (default: the first input topic)'),
];

/** The flags of the commands that feed events to a daemon. */
export function withSendOptions(command: Command): Command {
  command
    .optionsGroup('Sending:')
    .option('--to <where>', "kafka, stdout or a daemon's URL (default: kafka if brokers are set, else stdout)", target);
  for (const option of SEND_SETTINGS) command.addOption(option);
  const pace = (flags: string, description: string) => new Option(flags, description).argParser(positiveNumber);
  return command
    .addOption(pace('--speed <factor>', "follow the events' times: 1 is real time (default: flat out)"))
    .addOption(pace('--rate <events>', 'send this many events a second').conflicts('speed'))
    .optionsGroup('Options:');
}

function target(text: string): SendFlags['to'] {
  if (text === 'kafka' || text === 'stdout') return text;
  if (/^https?:\/\/[^@]+$/.test(text) && URL.canParse(text)) return new URL(text);
  throw new InvalidArgumentError('Expected kafka, stdout or a URL such as http://127.0.0.1:8080.');
}
