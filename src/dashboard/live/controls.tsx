import { useEffect, useRef, useState } from 'preact/hooks';
import type { Incident, StreamSummary } from '../../detector/messages.js';
import { keyPath, useChange } from './api.js';
import { useIncidents } from './incidents.js';

interface Control {
  command: string;
  label: string;
  effect: string;
  /** It cannot be undone, so it asks first. */
  final?: boolean;
}

const DISMISS: Control = {
  command: 'dismiss',
  label: 'Dismiss',
  effect: 'The latest incident was a false alarm: that state stops paging, and a much larger one still pages.',
};
const UNDISMISS: Control = {
  command: 'undismiss',
  label: 'Undo dismissal',
  effect: 'The state that was dismissed last pages again.',
};

const controlsOf = ({ muted, frozen, dismissals }: StreamSummary, latest?: Incident): Control[] => [
  ...(latest && !(dismissals && latest.resolution === 'dismissed') ? [DISMISS] : []),
  ...(dismissals ? [UNDISMISS] : []),
  muted
    ? { command: 'unmute', label: 'Unmute', effect: 'Anomalies open incidents again.' }
    : { command: 'mute', label: 'Mute', effect: 'The key is scored, but opens no incidents.' },
  frozen
    ? { command: 'unfreeze', label: 'Unfreeze', effect: 'The model learns again.' }
    : { command: 'freeze', label: 'Freeze', effect: 'The key is scored, but its model learns nothing.' },
  { command: 'accept', label: 'Accept', effect: 'The current level becomes the new normal.', final: true },
  { command: 'refit', label: 'Refit', effect: 'The model is fitted again.' },
  { command: 'reset', label: 'Reset', effect: 'All that was learned is forgotten, and warm-up restarts.', final: true },
];

/** The commands of one key. */
export function Controls({ summary }: { summary: StreamSummary }) {
  const { failure, send } = useChange();
  const latest = useIncidents(summary.key)?.find(({ type }) => type === 'anomaly');
  const [asking, setAsking] = useState<Control>();
  const [done, setDone] = useState<string>();
  const run = async ({ command, effect }: Control) => {
    setDone('Sending…');
    setDone((await send('POST', keyPath(summary.key, `/${command}`))) ? `Done. ${effect}` : undefined);
  };
  const answer = (confirmed: boolean) => {
    setAsking(undefined);
    if (confirmed && asking) void run(asking);
  };
  return (
    <div class="controls">
      <span role="status" class={failure ? 'bad' : 'muted'}>
        {done ?? failure}
      </span>
      {controlsOf(summary, latest).map((control) => (
        // A command and its reverse share a button, which so keeps the focus.
        <button
          key={control === UNDISMISS ? control.command : control.command.replace(/^un/, '')}
          title={control.effect}
          onClick={() => void (control.final ? setAsking : run)(control)}
        >
          {control.label}
        </button>
      ))}
      {asking && <Confirmation control={asking} onAnswer={answer} />}
    </div>
  );
}

function Confirmation({ control, onAnswer }: { control: Control; onAnswer: (confirmed: boolean) => void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog
      ref={dialog}
      class="card"
      aria-labelledby="question"
      onClose={({ currentTarget }) => onAnswer(currentTarget.returnValue === 'yes')}
    >
      <h2 id="question">{control.label} this key?</h2>
      <p>{control.effect} This cannot be undone.</p>
      <div class="controls">
        <button onClick={() => dialog.current?.close()}>Cancel</button>
        <button class="primary" onClick={() => dialog.current?.close('yes')}>
          {control.label}
        </button>
      </div>
    </dialog>
  );
}
