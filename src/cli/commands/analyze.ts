import { Command, InvalidArgumentError, Option } from 'commander';
import { UsageError } from '../../base/errors.js';
import { SUPPORT_METHODS, type SupportMethod } from '../../extremes/support.js';
import type { AnalysisOptions } from '../analyze/analysis.js';
import { type InputFlags, positiveNumber, wholeNumber, withInputOptions } from '../options.js';
import { notice, print } from '../output.js';
import { checkOutputPath } from '../output-path.js';

interface AnalyzeFlags extends InputFlags, AnalysisOptions {
  json?: boolean;
  report?: string;
}

function fraction(text: string): number {
  const value = Number(text);
  if (value > 0 && value < 1) return value;
  throw new InvalidArgumentError('Expected a number between 0 and 1.');
}

const TESTS = ['clef-asymptotic', 'clef-peng', 'clef-hill'] as const;
const SEARCHES = ['apriori', 'clef', ...TESTS] as const;

/** The flags that only some methods take. */
const TUNING: [Option, readonly SupportMethod[]][] = [
  [
    new Option(
      '--epsilon <part>',
      'damex: a feature is large above this part of the threshold (default: from 0.05 to 0.7, whichever gathers the rows most tightly)',
    ).argParser(fraction),
    ['damex'],
  ],
  [
    new Option(
      '--region <shape>',
      'damex: rectangles, the default, compare features with the threshold, and cones with the largest of the row',
    ).choices(['rectangles', 'cones']),
    ['damex'],
  ],
  [
    new Option(
      '--mass-threshold <part>',
      'damex: keep faces with this part of the mean mass (default: 0.1, after a test for coincidence)',
    ).argParser(positiveNumber),
    ['damex'],
  ],
  [
    new Option(
      '--min-frequency <share>',
      "apriori: the least share of a feature's extremes that the whole group joins (default: 0.1)",
    ).argParser(fraction),
    ['apriori'],
  ],
  [
    new Option(
      '--min-kappa <share>',
      'clef, clef-asymptotic: the least chance that a member is extreme when the others are (default: 0.05, 0.08)',
    ).argParser(fraction),
    ['clef', 'clef-asymptotic'],
  ],
  [
    new Option(
      '--significance <level>',
      'the three tests: the chance of rejecting a true group (default: 0.001)',
    ).argParser(fraction),
    TESTS,
  ],
  [
    new Option(
      '--min-count <rows>',
      'apriori, clef*: the fewest rows that make a group (default: more than coincidence would give)',
    ).argParser(wholeNumber(1)),
    SEARCHES,
  ],
  [
    new Option(
      '--budget <groups>',
      'apriori, clef*: how many groups to try before the result is marked partial (default: 50000)',
    ).argParser(wholeNumber(1)),
    SEARCHES,
  ],
  [
    new Option(
      '--margins <scale>',
      'muscle: ranks, the default, or hill, which keeps the relative sizes of features that share a unit',
    ).choices(['ranks', 'hill']),
    ['muscle'],
  ],
];

const EXAMPLES = `
--json prints method, tails, rows, extremeRows, k, partial and groups, with epsilon for damex and tailIndex for
--margins hill. Groups are heaviest first, and each has features, directions, weight and count.

Example:
  tailwatch analyze pumps.csv --method damex --tails both --report pumps.html`;

export function analyzeCommand(): Command {
  const command = new Command('analyze')
    .description('find the groups of features that are extreme together')
    .argument('<file>', 'a file of telemetry, or - for standard input')
    .addOption(new Option('-m, --method <name>', 'how to find them').choices(SUPPORT_METHODS).default('clef'))
    .addOption(
      new Option('--tails <side>', 'which extremes count').choices(['upper', 'lower', 'both']).default('upper'),
    )
    .option(
      '--k <count>',
      "how many of each feature's values are extreme (default: √rows, or fewer); for muscle, how many rows",
      wholeNumber(1),
    )
    .option('--decluster <rows>', 'take the peaks of each block of this many rows', wholeNumber(1))
    .option('--json', 'print JSON instead of a table')
    .option('--report <file>', 'also write an HTML page')
    .optionsGroup('Tuning (every method works without):')
    .addHelpText('after', EXAMPLES)
    .action(run);
  for (const [option] of TUNING) command.addOption(option);
  return withInputOptions(command);
}

async function run(file: string, flags: AnalyzeFlags): Promise<void> {
  checkFlags(flags);
  if (flags.report !== undefined) await checkOutputPath(flags.report, [file]);
  const { configFrom, readInput } = await import('../load.js');
  const { gather } = await import('../analyze/observations.js');
  const { analyze } = await import('../analyze/analysis.js');
  const { asJson, asText } = await import('../analyze/output.js');

  const warnings: string[] = [];
  const batches = readInput(file, await configFrom(flags), flags, { onWarning: (text) => warnings.push(text) });
  const estimate = analyze(await gather(batches, flags.tails), flags);
  for (const note of estimate.notes) notice(`note: ${note}`);
  await print(flags.json ? asJson(estimate) : asText(estimate));
  if (flags.report === undefined) return;
  const { analysisReport } = await import('../analyze/report.js');
  const { analysisPage } = await import('../../server/reports/pages.js');
  const { writeReport } = await import('../report-file.js');
  await writeReport(flags.report, analysisPage(analysisReport(file, estimate, warnings)));
}

function checkFlags(flags: AnalyzeFlags): void {
  for (const [option, methods] of TUNING) {
    if (!(option.attributeName() in flags) || methods.includes(flags.method)) continue;
    throw new UsageError(`--${option.name()} is for --method ${methods.join(' or ')}, not ${flags.method}.`);
  }
}
