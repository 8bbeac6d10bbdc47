import { BadDataError } from '../event.js';
import type { SurveyContext } from '../survey/survey.js';
import { tableFile } from '../tables/table-format.js';
import type { FileFormat, Input, OpenFile } from './format.js';
import { jsonFile } from './json.js';
import { lineProtocolFile } from './line-protocol.js';
import { parquetFile } from './parquet.js';
import { protobufFile } from './protobuf.js';
import { ulogFile } from './ulog.js';

/** The first that knows a file's content opens it. Its name plays no part. */
const FORMATS: readonly FileFormat[] = [parquetFile, ulogFile, protobufFile, jsonFile, lineProtocolFile, tableFile];

export async function openFile(input: Input, context: SurveyContext): Promise<OpenFile> {
  for (const format of FORMATS) {
    const file = await format(input, context);
    if (file) return file;
  }
  throw new BadDataError('malformed', 'it is not text, Parquet, a ULog, or OTLP or Sparkplug in Protobuf');
}
