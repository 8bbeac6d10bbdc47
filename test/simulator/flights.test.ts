import { describe, expect, it } from 'vitest';
import { FAULTS } from '../../src/simulator/faults.js';
import { HEALTHY_FLIGHTS, simulateFleet } from '../../src/simulator/fleet.js';
import { SENSORS } from '../../src/simulator/sensors.js';

function take(count, options) {
  const fleet = simulateFleet({ flights: true, truth: true, ...options });
  return Array.from({ length: count }, () => fleet.next().value);
}
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The stretches of events in one phase, without the last, which is cut short. */
function stretchesOf(events) {
  const starts = events.flatMap(({ phase }, i) => (phase === events[i - 1]?.phase ? [] : [i]));
  return starts.slice(1).map((end, i) => events.slice(starts[i], end));
}

describe('simulated flights', () => {
  const healthy = take(20_000, { aircraft: 1, faults: false });
  const stretches = stretchesOf(healthy);
  const during = (phase) => stretches.filter(([first]) => first.phase === phase);
  const typical = (phase, sensor) => mean(during(phase).flatMap((events) => events.map((event) => event[sensor])));

  it('go through every phase in order, again and again', () => {
    const order = ['parked', 'taxi', 'take-off', 'climb', 'cruise', 'descent', 'landing', 'taxi'];
    expect(stretches.length).toBeGreaterThan(8 * order.length);
    expect(stretches.map(([first]) => first.phase)).toEqual(stretches.map((_, i) => order[i % order.length]));
  });

  it('read as an aircraft would', () => {
    const byPower = ['parked', 'taxi', 'descent', 'cruise', 'climb'];
    for (const sensor of ['fan_speed', 'fuel_flow', 'exhaust_temp', 'vibration', 'oil_pressure']) {
      const levels = byPower.map((phase) => typical(phase, sensor));
      expect(levels, sensor).toEqual(levels.toSorted((a, b) => a - b));
    }
    expect(during('parked').map((events) => events.at(-1).fuel_flow < 1)).not.toContain(false);
    expect(typical('climb', 'pitch')).toBeGreaterThan(5);
    expect(typical('descent', 'pitch')).toBeLessThan(0);
    expect(typical('cruise', 'cabin_pressure')).toBeLessThan(typical('taxi', 'cabin_pressure') - 50);
    expect(healthy.filter(({ airspeed, fuel_flow }) => !(airspeed >= 0 && fuel_flow >= 0))).toEqual([]);
    const steps = healthy.slice(1).map(({ altitude }, i) => Math.abs(altitude - healthy[i].altitude));
    expect(Math.max(...steps)).toBeLessThan(200);
  });

  it('differ in length, flight level and speed', () => {
    const spreadOf = (figure) => Math.max(...during('cruise').map(figure)) - Math.min(...during('cruise').map(figure));
    expect(spreadOf((events) => events.length)).toBeGreaterThan(100);
    expect(spreadOf((events) => events.at(-1).altitude)).toBeGreaterThan(3000);
    expect(spreadOf((events) => mean(events.map(({ airspeed }) => airspeed)))).toBeGreaterThan(10);
  });

  it('start healthy, and then have labelled faults in the air, each on its own sensors', () => {
    const [events, twins] = [take(65_000), take(65_000, { faults: false })];
    expect(events.findIndex(({ label }) => label === 1)).toBeGreaterThanOrEqual(6 * HEALTHY_FLIGHTS);
    expect(events.filter(({ label, phase }) => label === 1 && ['parked', 'taxi'].includes(phase))).toEqual([]);
    for (const { name, sensors } of FAULTS) {
      const rows = events.flatMap(({ fault }, i) => (fault === name ? [i] : []));
      const shift = (sensor) => mean(rows.map((i) => events[i][sensor] - twins[i][sensor])) / SENSORS[sensor].spread;
      const moved = Object.keys(SENSORS).filter((sensor) => Math.abs(shift(sensor)) > 3);
      expect(moved.sort()).toEqual(Object.keys(sensors).sort());
    }
  });
});
