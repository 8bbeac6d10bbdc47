import type { Status } from '../../server/schemas/api.js';
import { Badge, Banner, Empty } from '../parts/blocks.js';
import { Frame } from '../parts/frame.js';
import { type Live, useLive } from './api.js';
import { FleetPage } from './fleet.js';
import { KeyPage } from './key.js';
import { KindsPage } from './kinds.js';
import { type Place, usePlace } from './places.js';
import { SignIn, SignOut } from './sign-in.js';

export function Dashboard() {
  const place = usePlace();
  const live = useLive<Status>('v1/status');
  const { data: status, error } = live;
  if (error?.code === 'unauthorized') {
    return (
      <Frame bar={<span class="spacer" />}>
        <SignIn refusal={error.message} />
      </Frame>
    );
  }
  return (
    <Frame bar={<Bar place={place} {...live} />}>
      {error && (
        <Banner tone="bad" title="Disconnected.">
          {error.message} {status && 'What you see may be out of date.'} Trying again…
        </Banner>
      )}
      {status && !error && <Problems status={status} />}
      <div class={error ? 'stack stale' : 'stack'}>
        {status ? <Page place={place} status={status} /> : !error && <Empty title="Connecting…" />}
      </div>
    </Frame>
  );
}

function Page({ place, status }: { place: Place; status: Status }) {
  if (place.page === 'key') return <KeyPage key={place.key} name={place.key} status={status} />;
  return place.page === 'kinds' ? <KindsPage status={status} /> : <FleetPage status={status} />;
}

function Bar({ place, data: status, error }: Live<Status> & { place: Place }) {
  return (
    <>
      <nav class="spacer">
        <a href="#/" aria-current={place.page === 'fleet' ? 'page' : undefined}>
          Fleet
        </a>
        <a href="#/kinds" aria-current={place.page === 'kinds' ? 'page' : undefined}>
          Kinds
        </a>
      </nav>
      <span class="muted wide-only">Times in UTC</span>
      {status?.access === 'read' && <Badge tone="plain">Read-only</Badge>}
      {error ? <Badge tone="bad">Offline</Badge> : status && <Badge tone="good">Live</Badge>}
      <SignOut />
    </>
  );
}

function Problems({ status: { replicas, unreachable } }: { status: Status }) {
  const problems = replicas.flatMap(({ address, problems }) => problems.map((problem) => ({ address, ...problem })));
  // An outage is reported by every partition of every replica, and is worth one banner.
  const distinct = problems.filter(({ code }, index) => problems.findIndex((other) => other.code === code) === index);
  return (
    <>
      {unreachable.length > 0 && (
        <Banner tone="warn" title="Part of the fleet is missing.">
          No answer from {unreachable.join(', ')}.
        </Banner>
      )}
      {distinct.map(({ code, message, remedy, blocking, address }) => (
        <Banner key={code} tone={blocking ? 'bad' : 'warn'} title={message}>
          {remedy} {replicas.length > 1 && <span class="muted">({address})</span>}
        </Banner>
      ))}
    </>
  );
}
