import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parse } from 'yaml';
import { notice, Progress } from '../../src/cli/output.js';
import { tailwatch } from '../support/tailwatch.mjs';

describe('the command line', () => {
  it('prints its version', async () => {
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    expect(await tailwatch(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
  });

  it.each([
    [[], 'Usage:'],
    [['scor'], 'Did you mean score?'],
    [['run', 'config.yaml'], 'as in --config'],
    [['run', '--port', '9000'], 'as in --set http.port=9000'],
    [['score', '-', '--train', '1.5'], 'whole number'],
    [['score', '-', '--time-zone', 'Mars'], '--time-zone: input.timeZone: expected a zone'],
    [['config', 'check', '--set', 'alert.rat=1'], 'did you mean alert.rate?'],
  ])('ends with status 2 and an empty output for %j', async (args, message) => {
    expect(await tailwatch(args)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  });
});

describe('tailwatch config', () => {
  it('prints the outcome without its secrets, in a form that its own schema accepts', async () => {
    const { code, stdout } = await tailwatch(['config', 'check', 'config/kafka.yaml'], {
      env: { TAILWATCH_HTTP_TOKEN: 'hunter2' },
    });
    expect([code, parse(stdout).http]).toMatchObject([0, { host: '0.0.0.0', port: 8080, token: '[redacted]' }]);
    const fits = new Ajv({ strict: false, validateFormats: false }).compile(
      JSON.parse((await tailwatch(['config', 'schema'])).stdout),
    );
    expect([fits(parse(stdout)), fits({ alert: { rat: 1 } })]).toEqual([true, false]);
  });
});

describe('progress', () => {
  function shown(isTTY) {
    let text = '';
    vi.useFakeTimers({ toFake: ['performance'] });
    vi.stubEnv('TERM', 'xterm');
    vi.spyOn(process, 'stderr', 'get').mockReturnValue({ isTTY, write: (part) => (text += part) });
    onTestFinished(() => void vi.restoreAllMocks().unstubAllEnvs().useRealTimers());

    const progress = new Progress('reading');
    progress.update(0.1, 'too soon');
    vi.advanceTimersByTime(1000);
    progress.update(0.5, '10 rows');
    notice('a warning');
    return text;
  }

  it('is drawn on a terminal once work has lasted a moment, and gives way to notices', () => {
    expect(shown(true).split('\r\x1b[K')).toEqual([
      '',
      'reading [############            ] 50% 10 rows',
      'a warning\n',
    ]);
  });

  it('stays out of a log', () => expect(shown(false)).toBe('a warning\n'));
});
