import type { Report } from '../../server/reports/types.js';
import { Banner, Figures } from '../parts/blocks.js';
import { Frame, Title } from '../parts/frame.js';
import { AnalysisSections } from './analysis.js';
import { EvaluationSections } from './evaluation.js';

export function ReportPage({ report }: { report: Report }) {
  const subject = report.type === 'analysis' ? `Features that are extreme together, by ${report.method}` : 'Backtest';
  return (
    <Frame bar={<span class="muted spacer">{subject}</span>}>
      <Title text={report.source} />
      {report.notes.map((note) => (
        <Banner key={note} tone="warn" title="Note">
          {note}
        </Banner>
      ))}
      <Figures figures={report.figures} />
      {report.type === 'analysis' ? <AnalysisSections {...report} /> : <EvaluationSections {...report} />}
    </Frame>
  );
}
