import { useEffect, useRef, useState } from 'preact/hooks';
import type { ClusterSummary, Handling } from '../../detector/messages.js';
import { Kind } from '../parts/kind.js';
import { useChange, withQuery } from './api.js';

const ACTIONS = { page: 'Page', ticket: 'Ticket', ignore: 'Ignore' };

/** A kind's note and runbook. */
export function Advice({ handling }: { handling?: Handling }) {
  if (!handling?.note && !handling?.runbook) return null;
  return (
    <div class="advice small">
      <bdi>{handling.note}</bdi>{' '}
      {handling.runbook && (
        <a href={handling.runbook} target="_blank" rel="noreferrer">
          Runbook
        </a>
      )}
    </div>
  );
}

/** What is done about a kind. A click opens its form. */
export function HandlingCell({ cluster, writable }: { cluster: ClusterSummary; writable: boolean }) {
  const [editing, setEditing] = useState(false);
  const action = ACTIONS[cluster.handling?.action ?? 'page'];
  return (
    <>
      {writable ? (
        <button title="Change the handling" onClick={() => setEditing(true)}>
          {action}
        </button>
      ) : (
        action
      )}
      <Advice handling={cluster.handling} />
      {editing && <HandlingForm cluster={cluster} onClose={() => setEditing(false)} />}
    </>
  );
}

function HandlingForm({ cluster, onClose }: { cluster: ClusterSummary; onClose: () => void }) {
  const { failure, send } = useChange();
  const [draft, setDraft] = useState<Handling>(cluster.handling ?? { action: 'page' });
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);

  const field = (name: keyof Handling) => ({
    value: draft[name] ?? '',
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) =>
      setDraft({ ...draft, [name]: currentTarget.value }),
  });
  const save = async (event: Event) => {
    event.preventDefault();
    const filled = Object.fromEntries(Object.entries(draft).filter(([, text]) => String(text).trim() !== ''));
    if (await send('PUT', withQuery('v1/clusters/-/handling', { cluster: cluster.id }), filled))
      dialog.current?.close();
  };
  return (
    <dialog ref={dialog} class="card" aria-label="Handling" onClose={onClose}>
      <form onSubmit={(event) => void save(event)}>
        <h2>
          <Kind {...cluster} />
        </h2>
        <label>
          On every key
          <select {...field('action')}>
            {Object.entries(ACTIONS).map(([action, label]) => (
              <option key={action} value={action}>
                {label}
              </option>
            ))}
          </select>
        </label>
        <label>
          Note
          <input maxLength={1000} {...field('note')} />
        </label>
        <label>
          Runbook link
          <input type="url" maxLength={1000} {...field('runbook')} />
        </label>
        {failure && (
          <p class="bad" role="alert">
            {failure}
          </p>
        )}
        <div class="controls">
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button class="primary">Save</button>
        </div>
      </form>
    </dialog>
  );
}
