/** The slow, unseen conditions of a cruising aircraft, which make its sensors move together. */
export const CONDITIONS = ['thrust', 'climb', 'airTemperature', 'electricalLoad'] as const;
type Condition = (typeof CONDITIONS)[number];

export interface Sensor {
  /** In endless cruise. */
  mean: number;
  /** The standard deviation in normal flight. */
  spread: number;
  /** Its correlation with each condition. The rest of its variance is its own noise. */
  follows: Partial<Record<Condition, number>>;
  /** Whether it can read below zero. */
  signed?: boolean;
}

export const SENSORS = {
  airspeed: { mean: 272, spread: 2.5, follows: { thrust: 0.6, climb: -0.5 } }, // kt
  altitude: { mean: 35000, spread: 20, follows: { climb: 0.8 }, signed: true }, // ft
  pitch: { mean: 2.5, spread: 0.25, follows: { climb: 0.8 }, signed: true }, // degrees
  fan_speed: { mean: 85, spread: 0.7, follows: { thrust: 0.85 } }, // % of the rated speed
  fuel_flow: { mean: 1200, spread: 18, follows: { thrust: 0.8, electricalLoad: 0.2 } }, // kg/h
  exhaust_temp: { mean: 640, spread: 6, follows: { thrust: 0.7, airTemperature: 0.4 }, signed: true }, // °C
  vibration: { mean: 1.1, spread: 0.08, follows: { thrust: 0.5 } }, // in/s
  oil_pressure: { mean: 52, spread: 1.2, follows: { thrust: 0.6, airTemperature: -0.3 } }, // psi
  oil_temp: { mean: 96, spread: 1.5, follows: { thrust: 0.3, airTemperature: 0.7 }, signed: true }, // °C
  bus_voltage: { mean: 115, spread: 0.4, follows: { electricalLoad: -0.7 } }, // V
  bus_current: { mean: 140, spread: 5, follows: { electricalLoad: 0.8 } }, // A
  cabin_pressure: { mean: 780, spread: 1.5, follows: { climb: -0.6 } }, // hPa
} satisfies Record<string, Sensor>;

export type SensorName = keyof typeof SENSORS;
