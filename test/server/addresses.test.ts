import { describe, expect, it } from 'vitest';
import { advertisedUrl, isLoopback } from '../../src/server/addresses.js';
import { httpSettingsSchema } from '../../src/server/settings.js';

const advertised = (settings) => advertisedUrl(httpSettingsSchema.parse(settings));

describe('the HTTP settings', () => {
  it('bind to loopback by default', () => expect(advertised({})).toBe('http://127.0.0.1:8080'));

  it.each(['127.0.0.1', '127.8.9.1', '::1', '[::1]', 'LocalHost'])('take %s for loopback', (host) => {
    expect(isLoopback(host)).toBe(true);
  });

  it.each(['0.0.0.0', '::', '192.0.2.1', '127.0.0.1.example', 'localhost.example', ''])('do not take "%s"', (host) => {
    expect(isLoopback(host)).toBe(false);
  });

  it('advertise an address that can be dialled', () => {
    expect(advertised({ host: '::1', port: 9 })).toBe('http://[::1]:9');
    expect(advertised({ host: '0.0.0.0' })).toMatch(/^http:\/\/(?!0\.)[\d.]+:8080$/);
    expect(advertised({ advertise: 'https://a.example' })).toBe('https://a.example');
  });

  it('refuse one token for both operators and viewers', () => {
    expect(() => httpSettingsSchema.parse({ token: 'same', readToken: 'same' })).toThrow(/must differ/);
  });
});
