/** The backtest of a file that has no answers: how often it would have paged, and what another configuration changes. */
import type { Config } from '../../config/schema.js';
import { InputError, UsageError } from '../../base/errors.js';
import { configFrom, sourceName } from '../load.js';
import { notice, print } from '../output.js';
import { writeReport } from '../report-file.js';
import { scoreFiles } from '../score/score-files.js';
import { MODEL_OPTION } from '../start-options.js';
import type { EvaluateFlags } from './flags.js';
import { changesBetween, PageLog } from './page-log.js';
import { loadFigures, loadNotes, loadTables, tableText } from './page-wording.js';
import { figuresText } from './wording.js';

export async function evaluateUnlabelled(files: string[], config: Config, flags: EvaluateFlags): Promise<void> {
  const rival = await rivalConfig(files, flags);
  const passes = [await logPages(files, config, flags)];
  if (rival) {
    notice('With the second configuration:');
    passes.push(await logPages(files, rival, flags));
  }
  if (passes.every(({ tally, log }) => tally.unscored.length === tally.keys.size && log.pages.length === 0))
    throw new InputError('no row was scored, so there are no pages to count');

  const runs = passes.map(({ log }) => log.loads());
  const changes = rival && changesBetween(passes[0].log.pages, passes[1].log.pages);
  const [figures, tables, notes] = [loadFigures(runs, changes), loadTables(runs, changes), loadNotes(runs[0])];
  notes.forEach(notice);
  await print(
    flags.json
      ? `${JSON.stringify({ ...runs[0], compared: changes && { ...runs[1], ...changes } }, null, 2)}\n`
      : figuresText(figures) + tables.map(tableText).join(''),
  );
  if (flags.report === undefined) return;

  const { pagingPage } = await import('../../server/reports/pages.js');
  const warnings = new Set(passes.flatMap((pass) => pass.warnings));
  const source = sourceName(files);
  await writeReport(flags.report, pagingPage({ source, figures, notes: [...warnings, ...notes], tables }));
}

async function logPages(files: string[], config: Config, flags: EvaluateFlags) {
  const log = new PageLog();
  return { log, ...(await scoreFiles(files, config, flags, log)) };
}

/** Each configuration reads the files for itself, since the two may differ in how they do. */
async function rivalConfig(files: string[], flags: EvaluateFlags): Promise<Config | undefined> {
  const { compare, compareSet } = flags;
  if (compare === undefined && compareSet === undefined) return undefined;
  if (files.includes('-')) throw new UsageError('a comparison reads its input twice: save standard input to a file');
  return configFrom({ ...flags, config: compare ?? flags.config }, [MODEL_OPTION, ...(compareSet ?? [])]);
}
