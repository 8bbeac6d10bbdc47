import { useEffect, useState } from 'preact/hooks';
import type { Commanded, IncidentList, Key } from '../../server/schemas/api.js';
import { Actions } from '../parts/blocks.js';
import { keyPath } from './api.js';
import { FormDialog } from './form-dialog.js';
import { keyText } from './places.js';

const COMMANDS = {
  dismiss: {
    label: 'Dismiss',
    effect:
      'The latest incident was a false alarm: that state stops paging, and a different or larger one still pages.',
  },
  undismiss: { label: 'Undo dismissal', effect: 'The state that was dismissed last pages again.' },
  mute: { label: 'Mute', effect: 'The key is scored, but opens no incidents.' },
  unmute: { label: 'Unmute', effect: 'The key opens incidents again.' },
  freeze: { label: 'Freeze', effect: 'The key is scored, but its model learns nothing.' },
  unfreeze: { label: 'Unfreeze', effect: 'The model learns again.' },
  accept: { label: 'Accept', effect: 'The current level becomes the new normal. This cannot be undone.' },
  refit: { label: 'Refit', effect: 'The kinds of anomaly are fitted again, and with the method damex the score too.' },
  reset: { label: 'Reset', effect: 'What was learned is forgotten, and is learned afresh. This cannot be undone.' },
};
type Command = keyof typeof COMMANDS;

const DURATIONS = { '1h': '1 hour', '8h': '8 hours', '1d': '1 day', '7d': '7 days', '30d': '30 days' };
const ANSWER_MS = 30_000;

type Incidents = IncidentList['incidents'];

/** In the order of the buttons. A command and its reverse share a place, and so a button, which keeps the focus. */
function offered({ muted, frozen, dismissals }: Key, incidents: Incidents): (Command | undefined)[] {
  const latest = incidents.find(({ type, basis = 'events' }) => type === 'anomaly' && basis === 'events');
  return [
    latest && !latest.dismissed ? 'dismiss' : undefined,
    dismissals ? 'undismiss' : undefined,
    muted ? 'unmute' : 'mute',
    frozen ? 'unfreeze' : 'freeze',
    'accept',
    'refit',
    'reset',
  ];
}

/** All that an answer may have spoken of. */
const standingOf = ({ status, muted, frozen, dismissals, incident }: Key) =>
  JSON.stringify([status, muted, frozen, dismissals, incident?.id]);

/** The commands of one key. The answer to the last is shown for a while, and only while it still holds. */
export function Controls({ detail, incidents }: { detail: Key; incidents: Incidents }) {
  const [asking, setAsking] = useState<Command>();
  const [answer, setAnswer] = useState<Commanded>();
  const standing = standingOf(detail);
  useEffect(() => setAnswer((last) => (last && standingOf(last) === standing ? last : undefined)), [standing]);
  useEffect(() => {
    const timer = setTimeout(() => setAnswer(undefined), ANSWER_MS);
    return () => clearTimeout(timer);
  }, [answer]);
  return (
    <>
      <Actions>
        {offered(detail, incidents).map(
          (command, place) =>
            command && (
              <button key={place} title={COMMANDS[command].effect} onClick={() => setAsking(command)}>
                {COMMANDS[command].label}
              </button>
            ),
        )}
      </Actions>
      <p role="status" class={answer?.outcome.changed === false ? 'answer warn' : 'answer'}>
        {answer?.outcome.message}
      </p>
      {asking && (
        <CommandForm command={asking} detail={detail} onAnswer={setAnswer} onClose={() => setAsking(undefined)} />
      )}
    </>
  );
}

interface FormProps {
  command: Command;
  detail: Key;
  onAnswer: (answer: Commanded) => void;
  onClose: () => void;
}

function CommandForm({ command, detail: { key, model }, onAnswer, onClose }: FormProps) {
  const { label, effect } = COMMANDS[command];
  const [duration, setDuration] = useState('');
  const [features, setFeatures] = useState<string[]>([]);
  const body = { for: duration || undefined, features: features.length > 0 ? features : undefined };
  const toggle = (name: string) =>
    setFeatures(features.includes(name) ? features.filter((other) => other !== name) : [...features, name]);
  return (
    <FormDialog
      title={
        <>
          {label} · <bdi>{keyText(key)}</bdi>
        </>
      }
      verb={label}
      requestOf={() => ['POST', keyPath(key, `/${command}`), body]}
      {...{ onAnswer, onClose }}
    >
      <p>{effect}</p>
      {(command === 'mute' || command === 'freeze') && (
        <label>
          For how long
          <select value={duration} onChange={({ currentTarget }) => setDuration(currentTarget.value)}>
            <option value="">Until it is lifted</option>
            {Object.entries(DURATIONS).map(([value, text]) => (
              <option key={value} value={value}>
                {text}
              </option>
            ))}
          </select>
        </label>
      )}
      {command === 'reset' && (
        <fieldset>
          <legend>{features.length > 0 ? 'Only these sensors' : 'The whole key, unless you tick sensors'}</legend>
          {model.features.map(({ name }) => (
            <label key={name}>
              <input type="checkbox" checked={features.includes(name)} onChange={() => toggle(name)} />
              <bdi>{name}</bdi>
            </label>
          ))}
        </fieldset>
      )}
    </FormDialog>
  );
}
