import { describe, expect, it } from 'vitest';
import { FAULTS } from '../../src/simulator/faults.js';
import { HEALTHY_START, simulateFleet } from '../../src/simulator/fleet.js';
import { SENSORS } from '../../src/simulator/sensors.js';

function take(count, options) {
  const fleet = simulateFleet(options);
  return Array.from({ length: count }, () => fleet.next().value);
}
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const deviation = (event, name) => (event[name] - SENSORS[name].mean) / SENSORS[name].spread;

describe('the simulated fleet', () => {
  it('repeats for one seed and differs for another', () => {
    expect(take(50, { seed: 7 })).toEqual(take(50, { seed: 7 }));
    expect(take(50, { seed: 7 })).not.toEqual(take(50, { seed: 8 }));
  });

  it('sends one event from each aircraft per interval, with no answers unless asked', () => {
    const events = take(3, { aircraft: 2, start: 0, interval: 500 });
    expect(events.map(({ key, time }) => `${key} ${Date.parse(time)}`)).toEqual(['TW-101 0', 'TW-102 0', 'TW-101 500']);
    expect(Object.keys(events[0])).toEqual(['key', 'time', ...Object.keys(SENSORS)]);
  });

  it('has correlated sensors of the stated spread when healthy', () => {
    const events = take(4000, { aircraft: 1, faults: false });
    const covariance = (a, b) => mean(events.map((event) => deviation(event, a) * deviation(event, b)));
    for (const name of Object.keys(SENSORS)) expect(Math.abs(covariance(name, name) - 1)).toBeLessThan(0.12);
    expect(covariance('fan_speed', 'fuel_flow')).toBeGreaterThan(0.6);
  });

  it('starts healthy, then shows every fault on its own sensors', () => {
    const events = take(6000, { truth: true });
    expect(events.findIndex(({ label }) => label === 1)).toBe(6 * HEALTHY_START);
    for (const { name, sensors } of FAULTS) {
      const faulty = events.filter(({ fault }) => fault === name);
      const moved = Object.keys(SENSORS).filter((s) => Math.abs(mean(faulty.map((event) => deviation(event, s)))) > 3);
      expect(moved.sort()).toEqual(Object.keys(sensors).sort());
    }
  });

  it('refuses an empty fleet', () => {
    expect(() => take(1, { aircraft: 0 })).toThrow('0 aircraft');
  });
});
