import type { Report, SavedIncident } from '../../server/reports/types.js';
import { fullMoment } from '../format.js';
import { EvidenceCards, FactsCard, headlineOf } from '../incident/sheet.js';
import { Banner, Figures } from '../parts/blocks.js';
import { Frame, Title, useIsOnPaper } from '../parts/frame.js';
import { AnalysisSections } from './analysis.js';
import { EvaluationSections } from './evaluation.js';
import { RecordingSections } from './recording.js';
import { TextTables } from './text-tables.js';
import './report.css';

/** More notes than this would push the results off the first screen. */
const MOST_BANNERS = 3;

export function ReportPage({ report }: { report: Report }) {
  if (report.type === 'incident') return <SavedIncidentPage {...report} />;
  const { subject, sections } = partsOf(report);
  return (
    <Frame bar={<span class="muted spacer">{subject}</span>}>
      <Title text={report.source} />
      <Notes notes={report.notes} />
      <Figures figures={report.figures} />
      {sections}
    </Frame>
  );
}

const SavedIncidentPage = ({ detail, savedAt }: SavedIncident) => (
  <Frame bar={<span class="muted spacer">An incident, as it stood at {fullMoment(savedAt)} UTC</span>}>
    <Title text={headlineOf(detail)} />
    <FactsCard detail={detail}>
      <bdi class="key">{detail.key}</bdi>
    </FactsCard>
    <EvidenceCards detail={detail} />
  </Frame>
);

function partsOf(report: Exclude<Report, SavedIncident>) {
  switch (report.type) {
    case 'analysis':
      return {
        subject: `Features that are extreme together, by ${report.method}`,
        sections: <AnalysisSections {...report} />,
      };
    case 'evaluation':
      return { subject: 'Backtest', sections: <EvaluationSections {...report} /> };
    case 'paging':
      return { subject: 'Backtest without labels', sections: <TextTables {...report} /> };
    case 'recording':
      return { subject: 'What happened', sections: <RecordingSections {...report} /> };
  }
}

function Notes({ notes }: { notes: string[] }) {
  const isOnPaper = useIsOnPaper();
  if (notes.length <= MOST_BANNERS) {
    return notes.map((note) => (
      <Banner key={note} tone="warn" title="Note">
        {note}
      </Banner>
    ));
  }
  return (
    <div class="banner warn">
      <details class="notes" open={isOnPaper || undefined}>
        <summary>{notes.length} notes on how the data was read</summary>
        <ul>
          {notes.map((note, i) => (
            <li key={i}>{note}</li>
          ))}
        </ul>
      </details>
    </div>
  );
}
