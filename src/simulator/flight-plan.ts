import type { Random } from '../extremes/random.js';

export type Phase = 'parked' | 'taxi' | 'take-off' | 'climb' | 'cruise' | 'descent' | 'landing';

/** Where an aircraft is: in feet above the sea, and knots of indicated airspeed. */
export interface Position {
  altitude: number;
  airspeed: number;
}

/** What the crew asks of the aircraft for a while. */
export interface Leg {
  phase: Phase;
  /** In percent; 0 with the engine off. */
  fanSpeed: number;
  airspeed: number;
  /** Feet a minute. */
  climb?: number;
  airborne?: boolean;
  isOver: (position: Position, seconds: number) => boolean;
}

/** What differs from one flight to the next. */
export interface FlightPlan {
  /** As a share of the usual weight. */
  weight: number;
  /** Degrees above the standard atmosphere. */
  warmth: number;
  /** A factor on the bumps in the air. */
  turbulence: number;
  legs: Leg[];
}

export const IDLE = 22;
export const MOST_ELEVATION = 1500;

/** A short hop of a regional jet, from the gate of an airport at `elevation` to the gate of another. */
export function planFlight(random: Random, elevation: number): FlightPlan {
  const between = (low: number, high: number): number => low + (high - low) * random.uniform();
  const lasting = (low: number, high: number): Leg['isOver'] => {
    const length = between(low, high);
    return (_position, seconds) => seconds >= length;
  };
  const above = (feet: number) => (position: Position) => position.altitude >= feet;
  const below = (feet: number) => (position: Position) => position.altitude <= feet;
  const taxi = (): Leg[] => [
    { phase: 'taxi', fanSpeed: IDLE, airspeed: 0, isOver: lasting(15, 30) },
    { phase: 'taxi', fanSpeed: between(26, 32), airspeed: between(10, 20), isOver: lasting(40, 120) },
    { phase: 'taxi', fanSpeed: IDLE, airspeed: 0, isOver: lasting(15, 30) },
  ];

  const weight = between(0.88, 1.12);
  const [level, destination] = [1000 * Math.round(between(11, 18)), between(0, MOST_ELEVATION)];
  const [liftOff, cruising] = [140 * Math.sqrt(weight), between(255, 290)];
  const [fullPower, climb] = [between(93, 98), between(2400, 2900) / weight];
  const cruisePower = 80 + 0.12 * (cruising - 272) + 15 * (weight - 1);
  const aloft: Leg[] = [
    { phase: 'take-off', fanSpeed: fullPower, airspeed: liftOff + 25, climb, isOver: above(elevation + 1500) },
    { phase: 'climb', fanSpeed: fullPower - 5, airspeed: between(240, 250), climb, isOver: above(level - 250) },
    { phase: 'cruise', fanSpeed: cruisePower, airspeed: cruising, isOver: lasting(300, 700) },
    {
      phase: 'descent',
      fanSpeed: between(38, 46),
      airspeed: between(235, 250),
      climb: -between(1900, 2400),
      isOver: below(destination + 2000),
    },
    { phase: 'landing', fanSpeed: 56 * weight, airspeed: liftOff - 5, climb: -750, isOver: below(destination) },
  ];
  const legs: Leg[] = [
    { phase: 'parked', fanSpeed: 0, airspeed: 0, isOver: lasting(60, 240) },
    ...taxi(),
    { phase: 'take-off', fanSpeed: fullPower, airspeed: 2 * liftOff, isOver: ({ airspeed }) => airspeed >= liftOff },
    ...aloft.map((leg) => ({ ...leg, airborne: true })),
    // Reverse thrust.
    { phase: 'landing', fanSpeed: between(60, 70), airspeed: 0, isOver: ({ airspeed }) => airspeed <= 40 },
    ...taxi(),
  ];
  return { weight, warmth: between(-12, 12), turbulence: between(0.6, 1.3), legs };
}
