/** An Excel workbook. One of its sheets is read as a table, whose lines are the sheet's rows. */
import { Readable } from 'node:stream';
import { listed, messageOf, quote } from '../../base/errors.js';
import { BadDataError } from '../event.js';
import type { FileFormat } from '../files/format.js';
import { TextSource } from '../files/text-source.js';
import { isolated } from '../isolated/isolated.js';
import { indexOfName } from '../names.js';
import { openTable } from './table-format.js';

const ZIP = '504b0304';
const CHUNK = 100_000;

export const workbookFile: FileFormat = async ({ bytes }, context) => {
  if ((await bytes.start()).toString('hex', 0, 4) !== ZIP) return undefined;
  const sheets = await sheetsIn(await bytes.whole());
  const names = sheets.map(({ name }) => name);
  const wanted = context.settings.sheet;
  const sheet = sheets[wanted === undefined ? 0 : indexOfName(names, wanted)] as (typeof sheets)[0] | undefined;
  if (!sheet) {
    const absent = wanted && `input.sheet: no sheet is named ${quote(wanted)}; there are ${listed(names)}`;
    throw new BadDataError('not-an-event', absent ?? 'the workbook is empty');
  }

  const text = () => new TextSource(Readable.from(chunksOf(sheet.csv)));
  const settings = { ...context.settings, delimiter: ',' };
  const table = await openTable(
    { text: text(), reread: (splitter) => text().rows(splitter) },
    { ...context, settings },
  );
  const others = wanted ? [] : names.slice(1);
  const unread = others.length > 0 ? [`only the first sheet is read; input.sheet chooses ${listed(others)}`] : [];
  return (
    table && {
      ...table,
      name: table.name.replace('table with commas', () => `sheet ${quote(sheet.name)} of a workbook`),
      warnings: [...unread, ...(table.warnings ?? [])],
    }
  );
};

async function sheetsIn(file: Buffer): Promise<{ name: string; csv: string }[]> {
  if (!file.includes('xl/workbook.xml')) {
    throw new BadDataError(
      'malformed',
      'it is a zip archive, and no whole .xlsx workbook: unpack it, or save it as CSV',
    );
  }
  const sheets = [];
  try {
    for await (const some of isolated({ reader: 'workbook', file })) sheets.push(...some);
  } catch (error) {
    throw new BadDataError('malformed', `the workbook is damaged or cut short: ${messageOf(error)}`);
  }
  return sheets;
}

function* chunksOf(text: string): Generator<string> {
  for (let at = 0; at < text.length; at += CHUNK) yield text.slice(at, at + CHUNK);
}
