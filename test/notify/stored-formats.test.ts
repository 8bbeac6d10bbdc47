import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { systemClock } from '../../src/daemon/clock.js';
import { NotifiableIncidents, notifiableSchema } from '../../src/daemon/state/notifiable.js';
import { parseRecord } from '../../src/daemon/state/stored.js';
import { encodePart } from '../../src/formats/snapshot-codec.js';
import { Ledger } from '../../src/notify/ledger.js';
import { Triage } from '../../src/notify/triage.js';
import { keysOf } from '../../src/notify/wording.js';
import { ScriptedFleet, settingsOf } from './support.js';

const example = (name) => readFileSync(new URL(`fixtures/${name}.bin`, import.meta.url));

it('goes on from the stored examples of format 1 without raising their alerts again', () => {
  const notifiable = new NotifiableIncidents(
    parseRecord('docket', example('docket-1'), notifiableSchema),
    0,
    {},
    systemClock,
  );
  const ledger = Ledger.decode(example('ledger-1'));
  const fleet = Object.assign(new ScriptedFleet(), { incidents: notifiable.reported() });
  new Triage(ledger, settingsOf({ groupWait: '0s' })).review(fleet, Date.now());
  expect([fleet.incidents.length, notifiable.isHistory(4), notifiable.isHistory(5)]).toEqual([3, true, false]);
  expect(ledger.alerts.map((alert) => [keysOf(alert), Object.keys(alert.told), alert.closedAt])).toEqual([
    [['a', 'b'], ['webhook'], null],
    [['c'], [], null],
  ]);
});

it('refuses a ledger of a later release', () => {
  expect(() => Ledger.decode(encodePart({ version: 2 }))).toThrow(/newer version/);
});
