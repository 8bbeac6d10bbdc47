import { describe, expect, it } from 'vitest';
import { Ledger } from '../../src/notify/ledger.js';
import { Triage } from '../../src/notify/triage.js';
import { keysOf } from '../../src/notify/wording.js';
import { names } from '../support/plant.js';
import { amended, closed, reported, handled, ofRule, ScriptedFleet, settingsOf } from './support.js';

class Timeline extends ScriptedFleet {
  ledger = new Ledger();
  now = 0;
  #triage = new Triage(this.ledger, settingsOf());

  /** Adds incidents, lets some seconds pass, and gives every alert so far. */
  after(seconds, ...incidents) {
    this.incidents.push(...incidents);
    for (const end = this.now + seconds; this.now < end; this.now++) this.#triage.review(this, this.now * 1000);
    return this.ledger.alerts.map((alert) => {
      const keys = keysOf(alert);
      return `${alert.severity} ${alert.fleet ? keys.length : keys}${alert.closedAt === null ? '' : ' closed'}`;
    });
  }

  /** As when another replica takes over. */
  restart() {
    this.ledger = Ledger.decode(this.ledger.encode());
    this.#triage = new Triage(this.ledger, settingsOf());
  }
}

const many = (count, sensors, at = () => 0, stem = 'pump') =>
  names(stem, count).map((key, i) => reported(key, sensors, at(i)));

describe('one incident', () => {
  it('is one alert after groupWait, through a restart, its close and a replay', () => {
    const [time, fault] = [new Timeline(), reported('pump')];
    expect(time.after(5, fault)).toEqual([]);
    expect(time.after(1)).toEqual(['critical pump']);
    time.restart();
    time.incidents = [closed(fault)];
    expect(time.after(10)).toEqual(['critical pump closed']);
    time.ledger.remove(time.ledger.alerts);
    time.restart();
    time.incidents = [fault];
    expect(time.after(60)).toEqual([]);
  });

  it('is told even if it is over at once, unless somebody muted it or it was only a silence', () => {
    const over = [closed(reported('brief')), closed(reported('muted'), 'muted'), closed(reported('quiet', []))];
    expect(new Timeline().after(10, ...over)).toEqual(['critical brief closed']);
  });

  it('stays open while its partition restores, and closes when a reset has deleted it', () => {
    const time = new Timeline();
    time.after(10, reported('pump'));
    [time.incidents, time.reporting] = [[], false];
    expect(time.after(3600)).toEqual(['critical pump']);
    time.reporting = true;
    expect(time.after(15)).toEqual(['critical pump closed']);
    expect(time.ledger.alerts[0].last.resolution).toBe('reset');
  });

  it("follows its kind's handling, and pages when that is raised", () => {
    const [time, fault] = [new Timeline(), reported('pump')];
    expect(time.after(10, handled(fault, 'ignore'))).toEqual([]);
    time.incidents = [handled(fault, 'ticket')];
    expect(time.after(10)).toEqual(['warning pump']);
    time.incidents = [fault];
    expect(time.after(10)).toEqual(['warning pump closed', 'critical pump']);
    time.incidents = [handled(fault, 'ignore')];
    expect(time.after(10)).toEqual(['warning pump closed', 'critical pump closed']);
  });
});

describe('many incidents', () => {
  it('are one alert when they trickle in with a sensor in common, whatever else each blames', () => {
    const time = new Timeline();
    const kinds = [['volts'], ['volts', 'flow'], ['flow'], ['temp', 'volts']];
    for (const [i, key] of names('pump', 60).entries()) time.after(1, reported(key, kinds[i % 4], i));
    expect(time.after(10, reported('other', ['speed'], 60))).toEqual(['critical 60', 'critical other']);
    expect(time.ledger.alerts[0].fleet.sensors).toEqual(['volts', 'flow', 'temp']);
  });

  it('are told one by one when they are few, blame different sensors, or were hours apart', () => {
    expect(new Timeline().after(10, ...many(4, ['flow']))).toHaveLength(4);
    expect(new Timeline().after(10, ...names('pump', 30).map((key) => reported(key, [key])))).toHaveLength(30);
    const missed = many(30, ['flow'], (i) => i * 3600).map((each) => ({ ...each, foundAt: 0, late: true }));
    expect(new Timeline().after(10, ...missed)).toHaveLength(30);
  });

  it('are one alert although their clocks disagree', () => {
    const skewed = many(30, ['flow'], (i) => i * 3600).map((each) => ({ ...each, foundAt: 0 }));
    expect(new Timeline().after(10, ...skewed)).toEqual(['critical 30']);
  });

  it('do not hide a later fault of the same sensor', () => {
    const time = new Timeline();
    time.after(300, ...many(30, ['flow']));
    expect(time.after(10, reported('later', ['flow'], 300))).toEqual(['critical 30', 'critical later']);
  });

  it('wait for a partition that has not reported, but not for ever', () => {
    const time = new Timeline();
    time.partitions = () => [{ id: 'telemetry/0' }, { id: 'telemetry/1' }];
    expect(time.after(29, reported('pump'))).toEqual([]);
    expect(time.after(2)).toEqual(['critical pump']);
  });
});

describe('incidents of other bases', () => {
  it('are each an alert on one key, and a rule is told although the kind is ignored', () => {
    const fault = reported('pump');
    const rules = [ofRule(fault, 'dry'), ofRule(fault, 'low', 'warning'), handled(ofRule(fault, 'hot'), 'ignore')];
    const runs = ['peers', 'trend'].map((basis) => amended(fault, { basis }));
    const time = new Timeline();
    time.after(10, handled(fault, 'ignore'), ...rules, ...runs);
    expect(time.ledger.alerts.map(({ first, severity }) => `${first.rule ?? first.basis} ${severity}`).sort()).toEqual([
      'dry critical',
      'hot critical',
      'low warning',
      'peers warning',
      'trend warning',
    ]);
  });

  it('are one alert of many keys only if they break the same rule', () => {
    const [time, faults] = [new Timeline(), many(30, ['flow'])];
    const rules = ['dry', 'low'].flatMap((rule) => faults.map((each) => ofRule(each, rule)));
    expect(time.after(10, ...faults, ...rules)).toEqual(['critical 30', 'critical 30', 'critical 30']);
    expect(time.ledger.alerts.map(({ first }) => first.rule)).toEqual([undefined, 'dry', 'low']);
  });

  it("from runs are warnings that are told once, are never late, and never join a fleet's alert", () => {
    const [time, faults] = [new Timeline(), many(30, ['flow'])];
    time.after(10, ...faults);
    time.now = 3600;
    time.after(10, ...faults.map((each) => amended(each, { basis: 'peers' })));
    time.restart();
    expect(time.after(600)).toEqual(['critical 30', ...names('warning pump', 30)]);
    expect(time.ledger.alerts.some(({ late }) => late)).toBe(false);
  });
});

it("a fleet's alert has a class if all its keys have, and then takes in no other", () => {
  const inClass = (name, stem) => many(30, ['flow'], () => 0, stem).map((each) => amended(each, { class: name }));
  const [mixed, apart] = [new Timeline(), new Timeline()];
  mixed.after(10, ...inClass('pumps', 'pump'), ...inClass('fans', 'fan'));
  for (const name of ['pump', 'fan']) apart.after(10, ...inClass(`${name}s`, name));
  const classes = ({ ledger }) => ledger.alerts.map((alert) => alert.class);
  expect([mixed, apart].map(classes)).toEqual([[undefined], ['pumps', 'fans']]);
});

describe('silence', () => {
  it.each([
    [1, 0, ['warning pump-0']],
    [2, 0, ['critical 2']],
    [30, 970, ['warning 30']],
    [30, 10, ['critical 30']],
  ])('of %i keys while %i go on is %j', (silent, sending, alerts) => {
    expect(Object.assign(new Timeline(), { sending }).after(10, ...many(silent, []))).toEqual(alerts);
  });

  it('pages once it has spread, and leaves a ticket for the key that does not come back', () => {
    const time = new Timeline();
    time.after(10, ...many(30, []));
    time.sending = 0;
    expect(time.after(10, ...many(70, [], () => 10, 'more'))).toEqual(['warning 30 closed', 'critical 100']);
    [time.sending, time.incidents] = [99, time.incidents.map((each, i) => (i > 0 ? closed(each) : each))];
    expect(time.after(70).slice(1)).toEqual(['critical 100 closed', 'warning pump-0']);
  });
});
