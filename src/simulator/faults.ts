import type { SensorName } from './sensors.js';

export interface Fault {
  name: string;
  /** How far a typical occurrence moves each sensor, in standard deviations. */
  sensors: Partial<Record<SensorName, number>>;
}

export const FAULTS: readonly Fault[] = [
  { name: 'oil-leak', sensors: { oil_pressure: -11, oil_temp: 9 } },
  { name: 'bearing-wear', sensors: { vibration: 12, exhaust_temp: 9, fuel_flow: 9 } },
  { name: 'pitot-icing', sensors: { airspeed: -11 } },
  { name: 'short-circuit', sensors: { bus_voltage: -10, bus_current: 10 } },
  { name: 'cabin-leak', sensors: { cabin_pressure: -11 } },
];
