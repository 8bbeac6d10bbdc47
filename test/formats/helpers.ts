import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MessageDecoder } from '../../src/formats/decoder.js';
import { readEvents } from '../../src/formats/files/read-events.js';
import { inputSettingsSchema } from '../../src/formats/settings.js';
import { scratchFolder } from '../support/folders.mjs';

export const SEEDED = { seed: 20260309, numRuns: 300 };

export const settingsWith = (input = {}) => inputSettingsSchema.parse(input);

/** An event as one flat object, which is easy to compare. */
export const flat = ({ key, time, features, values, skip }) => ({
  key,
  time: time === null ? null : new Date(time).toISOString(),
  ...Object.fromEntries(features.map((name, i) => [name, values[i]])),
  ...(skip === null ? {} : { skip }),
});

export function decode(message, input = {}, origin = { id: 'm' }) {
  const bytes = Buffer.from(
    typeof message === 'string' || Buffer.isBuffer(message) ? message : JSON.stringify(message),
  );
  return new MessageDecoder(settingsWith(input)).decode(bytes, origin);
}

export function fileWith(content, name = 'data') {
  const path = join(scratchFolder('input'), name);
  writeFileSync(path, content);
  return path;
}

/** Reads `content` as a file. An error is given beside the events that came before it. */
export async function attempt(content, input = {}, options = {}) {
  const [events, notices] = [[], []];
  const onNotice = (line) => notices.push(line);
  let error;
  try {
    for await (const batch of readEvents(fileWith(content), settingsWith(input), { ...options, onNotice })) {
      for (const event of batch) events.push(event);
    }
  } catch (thrown) {
    error = thrown;
  }
  return { events, rows: events.map(flat), notices, error };
}

export async function read(...args) {
  const { error, ...result } = await attempt(...args);
  if (error) throw error;
  return result;
}

export const rowsOf = async (...args) => (await read(...args)).rows;
