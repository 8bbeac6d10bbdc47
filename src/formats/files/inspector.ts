import { counted, listed, quote } from '../../base/errors.js';
import { BadDataError, type DecodedEvent, DEFAULT_KEY } from '../event.js';
import type { Layout } from '../layout.js';
import { indexOfName, isMachineName, matches, suggestsMachine } from '../names.js';
import { type Surveyed, keyFields } from '../roles.js';
import type { InputSettings } from '../settings.js';
import type { OpenFile } from './format.js';
import { suspicions } from './suspicions.js';

const MOST_WARNINGS = 10_000;

/** Tells the user how a file is being read, and stops a reading that cannot be what was meant. */
export class Inspector {
  /** Those met before the introduction. */
  private layouts: Layout[] = [];
  /** Features of which no complaint has been made yet. Undefined until the introduction. */
  private numeric: Set<string> | undefined;
  private standard: string | undefined;
  /** Each is given once, and not before the introduction. */
  private readonly warnings = new Set<string>();

  constructor(
    private readonly settings: InputSettings,
    private readonly notify: (line: string) => void,
    private readonly options: { label?: string; sharesPatterns?: boolean },
  ) {}

  get introduced(): boolean {
    return this.numeric !== undefined;
  }

  /** In JSON, each event has its own fields and types. */
  readonly onLayout = (layout: Layout): void => {
    if (this.numeric) this.warnOfText(layout, this.numeric);
    else this.layouts.push(layout);
  };

  readonly onStandard = (name: string): void => void (this.standard ??= name);

  readonly onWarning = (text: string): void => {
    if (this.introduced && !this.warnings.has(text)) this.notify(`warning: ${text}`);
    if (this.warnings.size < MOST_WARNINGS) this.warnings.add(text);
  };

  introduce(file: OpenFile, events: DecodedEvent[]): void {
    const layouts = this.layouts.splice(0);
    const { settings } = this;
    const format = this.standard ? `${this.standard} in ${file.name}` : file.name;
    const names = [...new Set(layouts.flatMap(({ fields }) => fields.map(({ name }) => name)))];
    const features = featuresAmong(events, layouts);
    if (layouts.length > 0) this.requireNamed(layouts[0].settings, names);
    else if (this.options.label) throw new BadDataError('malformed', `--label: ${format} has no columns`);
    if ((settings.sensor ?? settings.value) && settings.layout === 'auto' && !events[0].partial) {
      throw new BadDataError('malformed', `name both --sensor and --value, among ${listed(names)}`);
    }
    if (features.length === 0 && !events[0].partial) {
      const advice = 'check --delimiter, --header, --ignore and --only';
      throw new BadDataError('not-an-event', `no numeric columns among ${listed(names)} (${format}): ${advice}`);
    }

    const kind = file.found?.kind;
    const parts = partsPlayed(layouts, file.found);
    // Under their kinds, the features have other names than their fields.
    const fields = kind === undefined ? features : layouts.flatMap((layout) => layout.features);
    const played = new Set([...Object.values(parts).flat(), ...fields]);
    const leftOut = names.filter((name) => !played.has(name));
    const withReason = (name: string) => {
      const reason = file.found?.bookkeeping?.get(name);
      return reason ? `${name} (${reason})` : name;
    };
    this.notify(summary(format, parts, features, leftOut.map(withReason), events[0]));

    const warnings = new Set([
      ...(file.warnings ?? []),
      ...this.warnings,
      // The sensors of single readings are not all known yet.
      ...(events[0].partial ? [] : unmatchedPatterns(settings, [...names, ...features], this.options.sharesPatterns)),
      ...(parts.key.length === 0 && !settings.key
        ? possibleKeys(leftOut.filter((name) => !file.found?.bookkeeping?.has(name)))
        : []),
      ...suspicions(features, events),
    ]);
    for (const warning of warnings) this.notify(`warning: ${warning}`);
    this.numeric = new Set(features);
    for (const layout of layouts) this.warnOfText(layout, this.numeric);
  }

  private requireNamed(settings: InputSettings, names: string[]): void {
    const { time, sensor, value } = settings;
    const given = {
      key: keyFields(settings),
      time: time === 'none' ? [] : time,
      sensor,
      value,
      label: this.options.label,
    };
    for (const [flag, fields] of Object.entries(given)) {
      const absent = [fields ?? []].flat().find((name) => indexOfName(names, name) < 0);
      if (absent === undefined) continue;
      throw new BadDataError('malformed', `--${flag}: no column is named ${quote(absent)}; there are ${listed(names)}`);
    }
  }

  private warnOfText({ fields }: Layout, numeric: Set<string>): void {
    for (const { name, type } of fields) {
      if (type !== 'text' || !numeric.delete(name)) continue;
      this.notify(`warning: ${quote(name)} is text in some events, where it is taken as missing`);
    }
  }
}

function unmatchedPatterns({ include, exclude }: InputSettings, names: string[], areShared = false): string[] {
  const isUnmatched = (pattern: string) => !names.some((name) => matches(pattern, name));
  const unmatched = [...(areShared && !exclude.every(isUnmatched) ? [] : exclude), ...include].filter(isUnmatched);
  return unmatched.map((pattern) => `no column matches ${quote(pattern)}`);
}

function possibleKeys(leftOut: string[]): string[] {
  const name = leftOut.find(
    (candidate) => suggestsMachine(candidate) || isMachineName(candidate) || /(^|[\W_])id$/i.test(candidate),
  );
  return name ? [`all rows are taken as one machine; if ${quote(name)} tells machines apart, pass --key`] : [];
}

/** In JSON, a field of text is a feature without a value wherever it is empty. That does not make it one. */
function featuresAmong(events: DecodedEvent[], layouts: Layout[]): string[] {
  const texts = new Set(
    layouts.flatMap(({ fields }) => fields.filter(({ type }) => type === 'text').map(({ name }) => name)),
  );
  const counts = (name: string, value: number) => !texts.has(name) || !Number.isNaN(value);
  const names = events.flatMap(({ features, values }) => features.filter((name, i) => counts(name, values[i])));
  const aliases = new Set(
    events.flatMap(({ declares = [] }) => declares.map(({ handle, name }) => handle !== name && handle)),
  );
  return [...new Set(names)].filter((name) => !aliases.has(name));
}

type Parts = Record<'key' | 'time' | 'label' | 'tags' | 'reading' | 'kind', string[]>;

function partsPlayed(layouts: Layout[], found: Surveyed = {}): Parts {
  const playing = (positions: (layout: Layout) => number[]) => [
    ...new Set(layouts.flatMap((layout) => positions(layout).flatMap((i) => layout.fields[i]?.name ?? []))),
  ];
  return {
    key: playing(({ roles }) => roles.key),
    time: playing(({ roles: { time, date, timeParts, zone }, fields }) => [
      (fields[time]?.type === 'clock' || found.date !== undefined) && timeParts.length === 0 ? date : -1,
      time,
      ...timeParts,
      zone,
    ]),
    label: playing(({ roles }) => [roles.label]),
    kind: found.kind === undefined ? [] : [found.kind],
    tags: playing(({ roles }) => roles.tags),
    reading: playing(({ roles }) => [roles.sensor, roles.value]),
  };
}

function summary(format: string, parts: Parts, features: string[], leftOut: string[], first: DecodedEvent): string {
  const assembled = parts.reading.length > 0 ? ` assembled from ${listed(parts.reading)}` : '';
  return [
    format,
    `key: ${listed(parts.key) || (first.key === DEFAULT_KEY ? 'none' : 'the series or its tags')}`,
    `time: ${listed(parts.time) || (first.ownTime ? 'the timestamp' : 'none')}`,
    ...(parts.label.length > 0 ? [`label: ${listed(parts.label)}`] : []),
    ...(parts.kind.length > 0 ? [`kind of message: ${listed(parts.kind)}`] : []),
    ...(parts.tags.length > 0 ? [`classes or runs by: ${listed(parts.tags)}`] : []),
    `${counted(features.length, 'feature')}${assembled}: ${listed(features)}`,
    `left out: ${listed(leftOut) || 'none'}`,
  ].join('; ');
}
