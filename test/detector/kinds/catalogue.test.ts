import { describe, expect, it } from 'vitest';
import { Catalogue } from '../../../src/detector/kinds/catalogue.js';
import { Occurrence } from '../../../src/detector/kinds/occurrence.js';
import { fitKinds } from '../../../src/detector/kinds/fit.js';
import { storedJobSchema } from '../../../src/detector/kinds/stored.js';
import { detectorSettingsSchema } from '../../../src/detector/settings.js';
import { Random } from '../../../src/extremes/random.js';
import { SUPPORT_METHODS } from '../../../src/extremes/support.js';

function observe(catalogue, ranks) {
  const damex = catalogue.damexOf(ranks);
  catalogue.countEvent(damex.extreme ? ranks : null);
  return damex;
}

/** Drives a catalogue as a model does. A fault maps coordinates (2j high, 2j + 1 low) to the logarithm of blame. */
class Rig {
  random = new Random(1);
  occurrence = new Occurrence();

  constructor(features = 8, model = {}) {
    this.settings = detectorSettingsSchema.parse({ model });
    this.catalogue = new Catalogue(this.settings);
    this.names = Array.from({ length: features }, (_, j) => `s${j}`);
  }

  vector(fault = {}, size = 1) {
    const values = new Float64Array(2 * this.names.length);
    for (let j = 0; j < values.length; j += 2) {
      const rank = this.random.uniform();
      values.set([1 / rank, 1 / (1 - rank)], j);
    }
    for (const [j, log] of Object.entries(fault))
      values[j] = Math.exp(size * log * (0.8 + 0.4 * this.random.uniform()));
    return values;
  }

  calm(events) {
    this.occurrence = new Occurrence();
    for (let i = 0; i < events; i++) observe(this.catalogue, this.vector());
  }

  label(ranks, continues = false) {
    const blames = this.names.map((_, sensor) => {
      const [high, low] = ranks.subarray(2 * sensor);
      return { sensor, evidence: Math.log(Math.max(high, low)) / 4, side: high < low ? 'low' : 'high' };
    });
    if (!continues || !this.occurrence.fits(blames)) this.occurrence = new Occurrence();
    this.occurrence.add(blames, blames.length);
    return this.catalogue.label(this.occurrence.evidence(), this.names, 0, continues);
  }

  anomaly(fault, size = 1, continues = false) {
    const ranks = this.vector(fault, size);
    observe(this.catalogue, ranks);
    const cluster = this.label(ranks, continues);
    if (this.catalogue.wantsRefit) this.refit();
    return cluster;
  }

  occur(fault, { events = 10, size = 1 } = {}) {
    this.calm(70);
    return Array.from({ length: events }, (_, i) => this.anomaly(fault, size, i > 0));
  }

  refit() {
    this.catalogue.install(structuredClone(fitKinds(this.catalogue.fitInput())), this.names);
  }

  restart() {
    const [stored, fit] = structuredClone([this.catalogue.snapshot(), this.catalogue.fit]);
    this.catalogue = Catalogue.restore(this.settings, stored, fit);
  }

  randomFault(sensors) {
    const features = this.random.shuffled(this.names.map((_, j) => j)).slice(0, sensors);
    return Object.fromEntries(features.map((j) => [2 * j + this.random.integer(2), 30 + 30 * this.random.uniform()]));
  }
}

const ids = (clusters) => [...new Set(clusters.map(({ id }) => id))];
const LEAK = { 0: 20, 3: 16 };

describe.each(SUPPORT_METHODS)('the catalogue with %s', (estimator) => {
  it('tells single, nested and overlapping faults apart, and knows each once it has recurred', () => {
    const rig = new Rig(8, { estimator });
    const faults = {
      's0:high': { 0: 20 },
      's0:high+s1:low': LEAK,
      's0:high+s1:low+s2:high': { 0: 20, 3: 20, 4: 20 },
      's1:low+s5:high': { 3: 20, 10: 20 },
    };
    for (const [round, size] of [1, 8, 0.8, 25].entries()) {
      for (const [id, fault] of Object.entries(faults)) {
        const clusters = rig.occur(fault, { size });
        expect(ids(clusters)).toEqual([id]);
        expect(clusters.at(-1).known).toBe(round > 0);
      }
      rig.restart();
    }
  });

  it('admits nested faults that wait for the same refit', () => {
    const rig = new Rig(8, { estimator });
    for (const fault of [LEAK, LEAK, { ...LEAK, 4: 20 }, { ...LEAK, 4: 20 }, { 8: 20, 10: 20 }]) {
      rig.label(rig.vector(fault));
    }
    rig.refit();
    expect(rig.catalogue.summary(rig.names).map(({ known }) => known)).toEqual([true, true, false]);
  });
});

describe('two kinds that turn out to be one', () => {
  /** The second begins unlike the first, and then settles into the same shape with one more sensor. */
  function twins() {
    const rig = new Rig();
    const [{ id: older }] = rig.occur({ 0: 40, 3: 40, 4: 11 });
    rig.calm(70);
    const { id: younger } = rig.anomaly({ 0: 40, 3: 40, 4: 60 });
    for (let i = 0; i < 60; i++) rig.anomaly({ 0: 40, 3: 40, 4: 17 }, 1, true);
    rig.calm(70);
    return { rig, older, younger };
  }

  it('are merged by a refit, under the older id and with the name that either had', () => {
    const { rig, older, younger } = twins();
    rig.catalogue.rename(younger, 'Seal');
    expect(rig.catalogue.summary(rig.names)).toHaveLength(2);
    rig.refit();
    expect(rig.catalogue.summary(rig.names)).toMatchObject([{ id: older, name: 'Seal', count: 71 }]);
  });

  it('stay apart if an operator has named them differently', () => {
    const { rig, older, younger } = twins();
    rig.catalogue.rename(older, 'Seal');
    rig.catalogue.rename(younger, 'Valve');
    rig.refit();
    expect(rig.catalogue.summary(rig.names)).toHaveLength(2);
  });
});

describe('a cluster', () => {
  it('has a short id that holds when many sensors fail together', () => {
    const rig = new Rig(1000);
    const fault = Object.fromEntries(Array.from({ length: 100 }, (_, j) => [2 * j, 40]));
    rig.occur(fault);
    const clusters = [...rig.occur(fault), ...rig.occur(fault, { size: 3 })];
    expect(ids(clusters)).toHaveLength(1);
    expect(clusters.at(-1)).toMatchObject({ known: true, features: { length: 6 } });
  });

  it('has an id that no odd feature name can imitate', () => {
    const idOf = (names, fault) => Object.assign(new Rig(), { names }).anomaly(fault).id;
    expect(idOf(['b', 'a'], { 0: 30, 2: 30 })).toBe('a:high+b:high');
    expect(idOf(['a:high+b'], { 0: 30 })).toBe('a:high\\+b:high');
  });

  it('is not carried over a pause to another fault on the same sensors', () => {
    const rig = new Rig();
    rig.occur(LEAK);
    rig.calm(10);
    expect(rig.anomaly({ 0: 20 }, 1, true).id).toBe('s0:high');
  });

  it('takes a better id when its first occurrence shows more sensors, and keeps it', () => {
    const rig = new Rig();
    const unfolding = Array.from({ length: 50 }, (_, i) =>
      rig.anomaly({ 0: 30, 3: Math.min(3 * i + 1, 20) }, 1, i > 0),
    );
    expect(ids(unfolding)).toEqual(['s0:high', 's0:high+s1:low']);
    expect(ids(rig.occur(LEAK))).toEqual(['s0:high+s1:low']);
  });

  it('soon drops a bystander that was jolted as the fault began', () => {
    const rig = new Rig();
    rig.anomaly({ 0: 40, 4: 36 });
    const later = Array.from({ length: 20 }, () => rig.anomaly({ 0: 40 }, 1, true));
    expect(ids(later.slice(10))).toEqual(['s0:high']);
  });

  it('is named even when no sensor has any evidence', () => {
    expect(new Rig(1).label(Float64Array.of(1, 1))).toMatchObject({ id: 's0:high' });
  });

  it('shares its probability with another known kind when it lies between the two', () => {
    const rig = new Rig();
    for (const fault of [{ 0: 40 }, LEAK, { 0: 40 }, LEAK]) rig.occur(fault);
    const between = Array.from({ length: 30 }, (_, i) => rig.anomaly({ 0: 100, 3: 10 + 2 * i }));
    const doubtful = between.reduce((a, b) => (a.probability < b.probability ? a : b));
    expect(ids(between)).toEqual(['s0:high', 's0:high+s1:low']);
    expect(doubtful.probability).toBeLessThan(0.9);
    expect(doubtful.probability + doubtful.alternatives[0].probability).toBeCloseTo(1);
  });

  it('keeps its id when features are added, and its name across a restart until that is taken away', () => {
    const rig = new Rig();
    const [{ id }] = rig.occur(LEAK);
    rig.catalogue.rename(id, 'oil leak');
    rig.restart();
    rig.names.push('extra');
    expect(rig.anomaly(LEAK, 1, true)).toMatchObject({ id, name: 'oil leak' });
    expect(rig.catalogue.summary(rig.names)).toMatchObject([{ id, name: 'oil leak', count: 11, known: false }]);
    rig.catalogue.rename(id, null);
    expect(rig.anomaly(LEAK)).not.toHaveProperty('name');
  });
});

describe('the memory of kinds', () => {
  it('keeps known and unknown kinds through one long, wandering fault', () => {
    const rig = new Rig();
    const seenOnce = { 8: 30, 10: 30 };
    for (const fault of [LEAK, LEAK, seenOnce]) rig.occur(fault);
    for (let i = 0; i < 3000; i++) rig.anomaly(rig.randomFault(4), 1, i > 0);
    expect(rig.occur(LEAK)[0]).toMatchObject({ id: 's0:high+s1:low', known: true });
    expect(rig.occur(seenOnce).at(-1)).toMatchObject({ id: 's4:high+s5:high', known: true });
  });

  it('learns a dozen faults that take turns', () => {
    const rig = new Rig();
    const round = () => Array.from({ length: 12 }, (_, j) => rig.anomaly({ [j]: 30 }).known);
    expect([round(), round(), round()].at(-1)).toEqual(Array(12).fill(true));
  });

  it('keeps a real fault through many false alarms', () => {
    const rig = new Rig(38);
    for (const fault of [LEAK, LEAK]) rig.occur(fault, { events: 30 });
    for (let i = 0; i < 400; i++) rig.anomaly(rig.randomFault(1));
    expect(rig.anomaly(LEAK).known).toBe(true);
  });

  it.each([
    [8, 30_000],
    [38, 100_000],
  ])('stays small at %i features when full of wide kinds', (features, budget) => {
    const rig = new Rig(features, { window: 1e6 });
    let most = 0;
    for (let i = 0; i < 150; i++) {
      const fault = rig.randomFault(Math.min(features, 20));
      for (let again = 0; again <= i % 4; again++) rig.anomaly(fault);
      most = Math.max(most, rig.catalogue.bytes);
    }
    expect(most).toBeGreaterThan(budget / 2);
    expect(most).toBeLessThan(budget);
  });

  it('gives the same labels whether or not it is restarted', () => {
    const [steady, restarted] = [new Rig(), new Rig()];
    for (let i = 0; i < 400; i++) {
      const step = (rig) => rig.anomaly(i % 5 < 2 ? LEAK : rig.randomFault(2), 1, i % 3 > 0);
      expect(step(restarted)).toEqual(step(steady));
      if (i % 7 === 0) restarted.restart();
    }
    expect(restarted.catalogue.snapshot()).toEqual(steady.catalogue.snapshot());
  });

  it('leaves an earlier snapshot and job as they were', () => {
    const rig = new Rig();
    rig.occur(LEAK);
    const taken = [rig.catalogue.snapshot(), rig.catalogue.fitInput()];
    const copy = structuredClone(taken);
    rig.anomaly(LEAK, 1, true);
    rig.occur(LEAK);
    expect(taken).toEqual(copy);
  });

  it('runs a refit that was under way when format 1 stored it', () => {
    const settled = { face: [4], weight: 1, centre: [1], concentration: 7, noiseRate: 1 };
    const kinds = [
      { face: [4], known: true, episodes: [] },
      { face: [0, 3], known: false, episodes: Array(2).fill([1, 0.8]) },
      { face: [6], known: false, episodes: [[1]] },
    ];
    const { components } = fitKinds(storedJobSchema.parse({ estimator: 'damex', event: 512, kinds, start: [settled] }));
    expect(components).toMatchObject([
      { ...settled, weight: 0.5 },
      { face: [0, 3], weight: 0.5 },
    ]);
  });

  it('refuses a stored shape that it does not know', () => {
    expect(() => Catalogue.restore(new Rig().settings, { version: 3 }, null)).toThrow(/version/);
  });
});

describe('the faces of extreme levels', () => {
  const levels = (...large) => new Float64Array(16).fill(1).map((one, j) => (large.includes(j) ? 1e4 : one));
  function seen(times, window = 16384) {
    const { catalogue } = new Rig(8, { window });
    for (let i = 0; i < 100 * times; i++) observe(catalogue, i % 100 === 0 ? levels(0, 2) : levels());
    return catalogue;
  }

  it('give the mass of the face over the radius, and 0 for a new face', () => {
    const catalogue = seen(10);
    const mass = (10 / 1000) * 800;
    expect(observe(catalogue, levels(0, 2))).toEqual({ extreme: true, radius: 1e4, score: mass / 1e4 });
    expect(observe(catalogue, levels(4))).toEqual({ extreme: true, radius: 1e4, score: 0 });
    expect(observe(catalogue, levels()).extreme).toBe(false);
  });

  it('count a long fault once', () => {
    const catalogue = seen(10);
    for (let i = 0; i < 600; i++) observe(catalogue, levels(9));
    expect(observe(catalogue, levels(9)).score).toBe(((1 / 1600) * 800) / 1e4);
  });

  it('are forgotten once they leave the window', () => {
    const catalogue = seen(5, 512);
    for (let i = 0; i < 512; i++) observe(catalogue, levels());
    expect(observe(catalogue, levels(0, 2)).score).toBe(0);
  });
});

describe('a feature that was declared anew, and so has two places', () => {
  it('leaves one entry for each id in the summary', () => {
    const rig = new Rig();
    rig.names[7] = 's0';
    for (const fault of [{ 0: 20 }, { 0: 20 }, { 14: 20 }]) rig.occur(fault);
    expect(rig.catalogue.summary(rig.names)).toMatchObject([{ id: 's0:high', known: true, count: 30 }]);
  });
});
