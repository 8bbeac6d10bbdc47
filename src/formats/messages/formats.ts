import { messageOf } from '../../base/errors.js';
import { BadDataError } from '../event.js';
import type { InputLimits } from '../settings.js';
import { Budget } from './budget.js';
import type { MessageFormat } from './format.js';
import { otlp } from './otlp.js';
import { prometheus } from './prometheus.js';
import { senml } from './senml.js';
import { sparkplug } from './sparkplug.js';

export const MESSAGE_FORMATS: readonly MessageFormat[] = [otlp, prometheus, senml, sparkplug];

export const binaryFormatOf = (bytes: Buffer): MessageFormat | undefined =>
  MESSAGE_FORMATS.find(({ binary }) => binary?.recognises(bytes));

export function decodeBinary({ name, binary }: MessageFormat, bytes: Buffer, limits: InputLimits): unknown {
  try {
    return binary?.decode(bytes, new Budget(limits));
  } catch (error) {
    if (error instanceof BadDataError) throw error;
    throw new BadDataError('malformed', `it starts like ${name} in Protobuf, but is not: ${messageOf(error)}`);
  }
}
