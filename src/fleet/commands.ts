import { counted } from '../base/errors.js';
import type { Effect, Incident } from '../detector/messages.js';
import type { Cohort } from './cohort.js';
import { closed, type Finding } from './finding.js';
import { forgetSensors, newMachine, RECENT, restart, runsOf, typicalOf, type Machine } from './machine.js';
import type { FleetCommand } from './messages.js';

const RESOLUTIONS = { accept: 'accepted', mute: 'muted', reset: 'reset', forget: 'reset' } as const;

/** Whether a command closes a finding. */
export const closes = ({ features }: FleetCommand, { contributors }: Incident): boolean =>
  features?.includes(contributors[0].feature) ?? true;

/** Returns the findings that it closed. */
export function obey(command: FleetCommand, machine: Machine, { relations, sensors }: Cohort): Finding[] {
  const ended = machine.findings.filter(({ incident }) => closes(command, incident));
  const time = machine.ends[machine.ends.length - 1];
  machine.findings = machine.findings.filter((finding) => !ended.includes(finding));
  if (command.type === 'accept' && ended.length > 0) {
    const recent = runsOf(machine, 'relative').slice(-RECENT);
    if (relations && recent.length > 0) machine.accepted = typicalOf(recent, 'relative', relations);
    restart(machine);
  } else if (command.features) {
    forgetSensors(machine, sensors.indicesOf(command.features));
  } else if (command.type === 'reset') {
    Object.assign(machine, newMachine(machine.key));
  }
  return ended.map((finding) => closed(finding, RESOLUTIONS[command.type], time));
}

/** What a command did to a key, together with the findings that it closes. */
export function withFindings({ changed, message }: Effect, findings: number): Effect {
  if (findings === 0) return { changed, message };
  const warnings = counted(findings, 'warning');
  return {
    changed: true,
    message: `${changed ? `${message} It also closes` : 'This closes'} ${warnings} about its runs.`,
  };
}
