import { MessageDecoder } from '../decoder.js';
import { endsInString, isLineProtocol, parseLine } from '../messages/line-protocol.js';
import { type FileFormat, IN_FILE } from './format.js';
import { LineSplitter } from './line-splitter.js';
import { isIgnored } from './text-source.js';

const LINES_JUDGED = 300;

export const lineProtocolFile: FileFormat = async ({ text }, context) => {
  const splitter = () => new LineSplitter(endsInString, context.settings.limits.messageBytes);
  const start = splitter().push(`${(await text.sample(LINES_JUDGED)).join('\n')}\n`);
  const points = start.map((row) => row.text).filter((line) => !isIgnored(line));
  if (!points.slice(0, 2).some(isLineProtocol)) return undefined;
  const decoder = new MessageDecoder(context.settings, context);
  return {
    name: 'line protocol',
    rows: text.rows(splitter()),
    decode: (row) => (isIgnored(row.text) ? [] : decoder.decodeValue(parseLine(row.text), IN_FILE)),
  };
};
