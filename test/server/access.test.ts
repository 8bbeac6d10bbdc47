import { describe, expect, it } from 'vitest';
import { authorize } from '../../src/server/access.js';
import { httpSettingsSchema } from '../../src/server/settings.js';

/** The access that a command's sender gets, or the code of its refusal. */
function verdict(settings, headers, needed = 'write') {
  try {
    return authorize(httpSettingsSchema.parse(settings), { host: '127.0.0.1:8080', ...headers }, needed);
  } catch (error) {
    return error.code;
  }
}

describe('a loopback daemon without tokens', () => {
  it.each([
    ['curl', {}, 'write'],
    ['curl over IPv6', { host: '[::1]:8080' }, 'write'],
    ['a forwarded port', { host: 'localhost:9999', origin: 'http://localhost:9999' }, 'write'],
    ['another site', { origin: 'https://other.example' }, 'foreign-origin'],
    ['a page on another local port', { origin: 'http://127.0.0.1:3000' }, 'foreign-origin'],
    ['a sandboxed frame or a file', { origin: 'null' }, 'foreign-origin'],
    ['another site that hides its origin', { 'sec-fetch-site': 'cross-site' }, 'foreign-origin'],
    ['a rebound name', { host: 'other.example:8080', origin: 'http://other.example:8080' }, 'foreign-host'],
  ])('answers a command from %s as it should', (_sender, headers, expected) => {
    expect(verdict({}, headers)).toBe(expected);
  });

  it('can be opened from a link on another site, but not read under a rebound name', () => {
    expect(verdict({}, { 'sec-fetch-site': 'cross-site' }, 'read')).toBe('write');
    expect(verdict({}, { host: 'other.example' }, 'read')).toBe('foreign-host');
  });
});

describe.each(['127.0.0.1', '0.0.0.0'])('a daemon with tokens on %s', (host) => {
  const settings = { host, token: 'operator', readToken: 'viewer' };

  it.each([undefined, 'Bearer', 'Bearer operato', 'Basic operator', 'operator'])('refuses %s', (authorization) => {
    expect(verdict(settings, { authorization }, 'read')).toBe('unauthorized');
  });

  it('lets a viewer read and nothing more', () => {
    expect(verdict(settings, { authorization: 'Bearer viewer' }, 'read')).toBe('read');
    expect(verdict(settings, { authorization: 'Bearer viewer' })).toBe('read-only');
  });

  it('takes commands under any name, but not from another site', () => {
    const headers = { authorization: 'bearer operator', host: 'watch.example', origin: 'https://watch.example' };
    expect(verdict(settings, headers)).toBe('write');
    expect(verdict(settings, { ...headers, 'sec-fetch-site': 'cross-site' })).toBe('foreign-origin');
  });
});

it('lets nobody in beyond loopback when no token is set', () => {
  expect(verdict({ host: '0.0.0.0' }, { authorization: 'Bearer undefined' }, 'read')).toBe('unauthorized');
});
