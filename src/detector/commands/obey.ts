/** What each command does to a key, and what it answers. */
import { counted, listed, quote, UsageError } from '../../base/errors.js';
import { NO_INCIDENTS } from '../incidents/revisions.js';
import type { IncidentTracker } from '../incidents/tracker.js';
import type { Command, Effect, Incident } from '../messages.js';
import type { Assessor, Model } from '../model.js';
import type { RuleWatch } from '../rules/watch.js';
import type { Controls } from './controls.js';

/** What came of a command, and the incidents that it opened or closed. */
export interface Answer extends Effect {
  incidents: readonly Incident[];
}

/** The parts of a key that commands act on. */
export interface Subject {
  model: Model;
  assessor: Assessor;
  controls: Controls;
  tracker: IncidentTracker;
  rules: RuleWatch | null;
  lastId: string;
  lastTime: number | null;
  warming: boolean;
  /** Closes every open incident. */
  close(resolution: 'muted' | 'reset'): readonly Incident[];
  /** Forgets the key's own past. */
  startAfresh(): void;
}

/** A false value stands for a sentence that does not apply. */
type Sentences = (string | false)[];

const unchanged = (...sentences: Sentences): Answer => ({ ...done(NO_INCIDENTS, ...sentences), changed: false });

function done(incidents: readonly Incident[], ...sentences: Sentences): Answer {
  const closed = incidents.filter(({ state }) => state === 'closed').length;
  const all = sentences.toSpliced(1, 0, closed > 0 && `This closed ${counted(closed, 'incident')}.`);
  return { changed: true, message: all.filter(Boolean).join(' '), incidents };
}

/** @param now The caller's clock, if expiries are to go by that. */
export function obey(key: Subject, command: Command, now?: number): Answer {
  const { controls, model, tracker } = key;
  switch (command.type) {
    case 'mute':
      if (!controls.set('muted', command.for, now)) return unchanged('The key was muted already.');
      return done(
        key.close('muted'),
        `Muted ${lasting(command.for, 'unmuted')}: no incident opens, not even a rule's.`,
      );
    case 'unmute':
      return controls.lift('muted') ? done([], 'Unmuted: incidents open again.') : unchanged('The key was not muted.');
    case 'freeze':
      return freeze(key, command.for, now);
    case 'unfreeze':
      if (!controls.lift('frozen')) return unchanged('The key was not frozen.');
      return done(
        [],
        model.freeze ? 'Unfrozen, but the model was set to learn nothing.' : 'Unfrozen: it learns again.',
      );
    case 'accept':
      return accept(key);
    case 'dismiss':
      return dismiss(key);
    case 'undismiss':
      return undismiss(key);
    case 'refit':
      return refit(key);
    case 'reset':
      return command.features ? resetFeatures(key, command.features) : reset(key);
    case 'name-cluster':
      model.nameCluster(command.cluster, command.name);
      return done(
        [],
        command.name === null ? 'The kind has no name now.' : `The kind is named ${quote(command.name)}.`,
      );
    case 'silence':
      if (controls.muted) return unchanged('The key is muted.');
      if (tracker.openSilence) return unchanged('The key was reported silent already.');
      return done(tracker.silence(key.lastId, key.lastTime), 'The key is reported silent.');
    default:
      throw new UsageError(`there is no command ${JSON.stringify(command satisfies never)}`);
  }
}

const lasting = (duration: string | undefined, lifted: string): string =>
  duration === undefined ? `until it is ${lifted}` : `for ${duration}`;

const isShared = ({ model }: Subject): boolean => model.settings.model.scope === 'shared';

function brokenRules({ rules }: Subject, verb: string): string | false {
  const names = rules?.open.map(({ rule }) => quote(rule!)) ?? [];
  return names.length > 0 && `A broken rule cannot be ${verb}, and stays open: ${names.join(', ')}.`;
}

function freeze(key: Subject, duration: string | undefined, now: number | undefined): Answer {
  if (!key.controls.set('frozen', duration, now)) return unchanged('The key was frozen already.');
  const span = lasting(duration, 'unfrozen');
  if (key.warming)
    return done([], `The key is still warming up, and goes on learning until that ends. The freeze is set ${span}.`);
  return done(
    [],
    `Frozen ${span}: nothing is learned from the key.`,
    isShared(key) && 'Other keys still teach the shared model.',
  );
}

function accept(key: Subject): Answer {
  const { tracker, assessor, rules } = key;
  const broken = brokenRules(key, 'accepted');
  const warming = 'Nothing was accepted: the key is still warming up.';
  if (key.warming) return unchanged(warming, broken);
  if (!tracker.current && tracker.openSilence)
    return unchanged('Nothing was accepted: the key is silent. Mute it if it is meant to be off.');
  const beyond = [...new Set(rules?.beyond)];
  const chief = tracker.current?.contributors.at(0)?.feature;
  if (chief === undefined ? broken : beyond.includes(chief))
    return unchanged('Nothing was accepted.', broken || `${quote(chief!)} is beyond the limit of a rule.`);
  if (!assessor.accept(beyond, tracker.current)) return unchanged(warming);
  return done(
    tracker.accept('operator', key.lastTime),
    `The latest readings are now the normal level${beyond.length > 0 ? `, but for ${listed(beyond)}` : ''}.`,
    tracker.openSilence !== null && 'The key is still silent.',
    broken,
  );
}

function dismiss(key: Subject): Answer {
  const broken = brokenRules(key, 'dismissed');
  // The operator is looking at the rule's incident, and does not mean one that closed before it.
  if (broken && !key.tracker.current) return unchanged('Nothing was dismissed.', broken);
  const dismissal = key.tracker.dismiss(key.lastTime);
  if (!dismissal) return unchanged('Nothing was dismissed: there is no anomaly that is not dismissed already.');
  const { alarm, closed } = dismissal;
  key.assessor.dismissIncident(alarm);
  const which = closed.length > 0 ? 'the open anomaly' : 'the latest anomaly, which had closed';
  return done(closed, `Dismissed ${which}: that state pages no more, but a much larger one will.`, broken);
}

function undismiss({ assessor, tracker }: Subject): Answer {
  if (assessor.dismissals.length === 0) return unchanged('Nothing stands dismissed.');
  assessor.undismiss();
  tracker.undismiss();
  return done([], 'The last dismissal is taken back: that state pages again.');
}

function refit({ model }: Subject): Answer {
  if (!model.warm) return unchanged('Nothing was refitted: the key is still warming up.');
  const before = model.pendingRefit;
  model.refit();
  if (model.pendingRefit === before) return unchanged('A refit is under way already.');
  return done([], 'A refit of the kinds has started, and takes effect as more events arrive.');
}

function reset(key: Subject): Answer {
  const { controls, model } = key;
  const closed = key.close('reset');
  key.tracker.forget(() => true, key.lastTime);
  if (!isShared(key)) model.reset();
  key.startAfresh();
  return done(
    closed,
    isShared(key)
      ? "Only the key's own past, accepted levels and dismissals are forgotten. The shared model stays as it is."
      : 'All that was learned of the key is forgotten.',
    controls.lift('frozen') && 'It was frozen, and is not any more.',
    controls.muted && 'It is still muted.',
  );
}

function resetFeatures(key: Subject, given: readonly string[]): Answer {
  const { assessor, tracker, rules, lastTime } = key;
  const features = [...new Set(given)];
  const known = assessor.summary().features.map(({ name }) => name);
  const unknown = features.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new UsageError(`the key has no feature ${quote(unknown)}; it has ${listed(known)}`);
  assessor.forget(features);
  const closed = [
    ...tracker.forget((name) => features.includes(name), lastTime),
    ...(rules?.forget(features, lastTime) ?? []),
  ];
  if (isShared(key))
    return done(
      closed,
      `Only the key's own past of ${listed(features)} is forgotten. The shared model stays as it is.`,
    );
  return done(
    closed,
    `What was learned of ${listed(features)} is forgotten. The other features keep watch.`,
    (key.controls.frozen || key.model.freeze) &&
      'The key is frozen, so they are not learned again, or scored, while it is.',
  );
}
