import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { withSettingsReference } from '../../scripts/lib/settings-reference.mjs';
import { program } from '../../src/cli/program.js';
import { loadConfig } from '../../src/config/load.js';
import { allSettings, configJsonSchema } from '../../src/config/paths.js';
import { decode, flat, read } from '../formats/helpers.js';

const page = (name) => readFileSync(`docs/${name}.md`, 'utf8');
const example = (name) => loadConfig({ file: `config/${name}`, env: {} });

describe('the examples of configuration', () => {
  it.each(readdirSync('config'))('include %s, which loads and is listed in the manual', async (name) => {
    expect(await example(name)).not.toEqual(await loadConfig({ env: {} }));
    expect(page('configuration')).toContain(`(../config/${name})`);
  });

  it('read the messages that they are written for', async () => {
    const [reading] = /\{"site".*\}/.exec(readFileSync('config/gateway.yaml', 'utf8'));
    expect(decode(reading, (await example('gateway.yaml')).input).map(flat)).toEqual([
      { key: 'oslo/7', time: '2026-03-09T09:14:33.120Z', flow: 31.9 },
    ]);
    const points = 'cpu,cpu=cpu-total,host=a usage_user=1 1\nmem,host=a used_percent=2,total=3 1';
    expect(decode(points, (await example('telegraf.yaml')).input).flatMap(({ features }) => features)).toEqual([
      'cpu.cpu-total.usage_user',
      'mem.used_percent',
    ]);
  });
});

describe('the manual', () => {
  it('lists the settings as they are (`npm run schemas` rewrites them)', () => {
    expect(page('configuration')).toBe(withSettingsReference(page('configuration'), configJsonSchema()));
  });

  it('can promise that every password and token is treated as a secret', () => {
    const sensitive = allSettings().filter(({ path }) => /password|token|secret/i.test(path.at(-1)));
    expect(sensitive.length).toBeGreaterThan(0);
    expect(sensitive.filter(({ node }) => !node.secret)).toEqual([]);
  });

  it('explains every flag of every command', () => {
    const text = ['commands', 'input', 'analyze', 'evaluate'].map(page).join('');
    const flags = (command) => [...command.options.map(({ long }) => long), ...command.commands.flatMap(flags)];
    expect(
      program()
        .commands.flatMap(flags)
        .filter((flag) => !new RegExp(`${flag}(?![\\w-])`).test(text)),
    ).toEqual([]);
  });

  it('shows input that can be read, and the line that is printed for it', async () => {
    const examples = [...page('input').matchAll(/```(?:json|csv|text)\n(.*?)```/gs)];
    const readings = await Promise.all(examples.map(([, content]) => read(content)));
    for (const { events } of readings)
      expect(events[0]).toMatchObject({ skip: null, features: expect.arrayContaining([expect.any(String)]) });
    expect(page('input')).toContain(readings.at(-1).notices[0]);
  });
});
