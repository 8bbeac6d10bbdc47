/** Settings that are valid, and yet switch paging off or leave an incident open for ever. */
import { type Config, detectorSettings } from '../config/schema.js';
import { Classes, tagFields } from '../detector/classes/classes.js';
import { unreachableClasses } from '../detector/classes/unreachable.js';
import { lasts, milliseconds, type Span, UNTIMED_EVENT } from '../detector/duration.js';
import { IncidentTracker } from '../detector/incidents/tracker.js';
import type { Result } from '../detector/messages.js';
import { type DetectorSettings, thresholdOf } from '../detector/settings.js';
import { listed, quote } from '../base/errors.js';
import { Random } from '../extremes/random.js';
import { indexOfName } from '../formats/names.js';
import { isSelected } from '../formats/roles.js';

/** A count and a duration can be compared only at a pace: these are the milliseconds between a key's events. */
const PACES = { 'every second': 1000, 'every minute': 60_000 };
/** About what a fault just over the threshold takes to open an incident by its evidence. */
const WEAK_FAULT_EVENTS = 8;
/** With `model.acceptAfter: auto`, the earliest that a change is accepted. */
const AUTO_ACCEPT = '2h';
/** A sensor that stops reporting scores no more than this rate asks for. */
const LEAST_RATE = 1e-6;
const VIEWS_OF_A_LASTING_FAULT = ['level', 'relation', 'drift', 'mode'];
/** An incident that outlives its fault by more events than this, on average, hides the next fault. */
const MOST_LINGERING = 2000;
const TRIALS = 10;

/** The settings that hold for the keys of one class, or of none. */
type Settings = DetectorSettings & Pick<Config, 'state' | 'input'>;
type Check = (settings: Settings) => string | string[] | false;

const inWords = (span: Span): string => (typeof span === 'number' ? `${span} events` : span);

const acceptedBeforePaged: Check = ({ model: { acceptAfter }, incidents: { openAfter } }) => {
  if (acceptAfter === 'never') return false;
  const accept = acceptAfter === 'auto' ? AUTO_ACCEPT : acceptAfter;
  const given = `model.acceptAfter (${acceptAfter === 'auto' ? `auto, ${AUTO_ACCEPT} or more` : inWords(accept)})`;
  const outcome = 'a fault can become the new normal before it pages';
  if (openAfter === 'auto') {
    const isBrief = lasts(accept, WEAK_FAULT_EVENTS, 0, WEAK_FAULT_EVENTS * PACES['every second']);
    return isBrief && `${given} is so short that ${outcome}. Lengthen it`;
  }
  const length = (span: Span, pace: number) => (typeof span === 'number' ? span * pace : milliseconds(span));
  const paces = Object.entries(PACES).filter(([, pace]) => length(accept, pace) <= length(openAfter, pace));
  if (paces.length === 0) return false;
  const where = paces.length === 1 ? ` on a key that sends ${paces[0][0]}` : '';
  return `${given} is no longer than incidents.openAfter (${inWords(openAfter)})${where}, so ${outcome}. Lengthen the first or shorten the second`;
};

const neverAccepted: Check = ({ model, state }) =>
  model.acceptAfter === 'never' &&
  // Short-lived keys take their incidents with them.
  state.forgetAfter === 'never' &&
  "model.acceptAfter is never, so a lasting change keeps its incident open, and the key's next fault does not page, until an operator accepts it";

/** Whether incidents end in good time, found by giving the real tracker brief faults and then normal scores. */
function incidentsClose(settings: Settings): boolean {
  const tracker = new IncidentTracker('', { ...settings, incidents: { ...settings.incidents, openAfter: 1 } });
  const [random, threshold] = [new Random(1), thresholdOf(settings.alert)];
  let closed = 0;
  for (let event = 0; event < TRIALS * MOST_LINGERING && closed < TRIALS; event++) {
    const score = tracker.current ? -Math.log10(1 - random.uniform()) : 2 * threshold;
    const result: Result = {
      id: '',
      key: '',
      time: null,
      status: 'scored',
      score,
      anomaly: score >= threshold,
      damex: null,
      cluster: null,
      contributors: [],
    };
    if (tracker.observe(result, event * UNTIMED_EVENT).at(-1)?.state === 'closed') closed++;
  }
  return closed === TRIALS;
}

const neverCalm: Check = (settings) => {
  if (incidentsClose(settings)) return false;
  const { hysteresis, closeAfter } = settings.incidents;
  const pace =
    typeof closeAfter === 'string' && closeAfter !== 'auto' ? `, at an event every ${UNTIMED_EVENT / 1000}s` : '';
  return (
    `with incidents.hysteresis ${hysteresis} and alert.rate ${settings.alert.rate}, normal events are seldom calm for all of ` +
    `incidents.closeAfter (${inWords(closeAfter)}${pace}), so an incident can stay open for ever, and the key's next fault does not page. Lower one of the three`
  );
};

const outOfReach: Check = ({ alert }) =>
  alert.rate < LEAST_RATE &&
  `alert.rate ${alert.rate} asks for a score of ${thresholdOf(alert).toFixed(1)}, which small faults, stuck sensors and missing ones may never reach. For fewer pages, raise incidents.openAfter instead`;

const blind: Check = ({ model: { views } }) =>
  !views.some((view) => VIEWS_OF_A_LASTING_FAULT.includes(view)) &&
  `model.views has none of ${VIEWS_OF_A_LASTING_FAULT.join(', ')}, so a reading that stays wrong may not page`;

const forgottenBeforeMissed: Check = ({ incidents: { silentAfter }, state: { forgetAfter } }) =>
  silentAfter !== 'auto' &&
  silentAfter !== 'never' &&
  forgetAfter !== 'never' &&
  milliseconds(forgetAfter) <= milliseconds(silentAfter) &&
  `state.forgetAfter (${forgetAfter}) is no longer than incidents.silentAfter (${silentAfter}), so a key is deleted before its silence pages`;

/** A name that a format puts together is selected by its parts, so of that, as of a pattern, only the input can tell. */
const isLeftOut = (name: string, input: Settings['input']): boolean => !/[.{*]/.test(name) && !isSelected(name, input);

const ruleWithoutFeature: Check = (settings) =>
  Object.entries(settings.rules).flatMap(([name, { feature, when }]) => {
    const names = when ? [feature, when.feature] : [feature];
    const leftOut = names.find((one) => isLeftOut(one, settings.input));
    const tag = names.find((one) => indexOfName(tagFields(settings), one) >= 0);
    const start = `the rule ${quote(name)} cannot page`;
    if (leftOut) return `${start}: ${quote(leftOut)} is left out by input.include or input.exclude`;
    return tag ? `${start}: ${quote(tag)} is no feature, because it names a class, a run or a state` : [];
  });

const declaredButLeftOut: Check = ({ features, input }) => {
  const leftOut = Object.keys(features).filter((name) => isLeftOut(name, input));
  return (
    leftOut.length > 0 && `declared under "features" but left out by input.include or input.exclude: ${listed(leftOut)}`
  );
};

const CHECKS = [
  acceptedBeforePaged,
  neverAccepted,
  neverCalm,
  outOfReach,
  blind,
  forgottenBeforeMissed,
  declaredButLeftOut,
  ruleWithoutFeature,
];

/** What a class merely inherits is said once, of the general settings. */
export function warningsAbout(config: Config): string[] {
  const { state, input } = config;
  const { all, general } = new Classes(detectorSettings(config));
  const about = (settings: DetectorSettings) => CHECKS.flatMap((check) => check({ ...settings, state, input }) || []);
  const common = about(general);
  const ofClasses = all.slice(1).flatMap((settings) =>
    about(settings)
      .filter((warning) => !common.includes(warning))
      .map((warning) => `in the class ${quote(settings.class!)}, ${warning}`),
  );
  const unreachable = unreachableClasses(general.classes).map(
    ({ name, behind }) =>
      `the class ${quote(name)} can never match: the first match wins, and its keys all match ${behind.map(quote).join(' or ')}. Put it earlier`,
  );
  return [...common, ...ofClasses, ...unreachable];
}
