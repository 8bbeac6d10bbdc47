import { readFileSync } from 'node:fs';

const lua = (name: string): string => readFileSync(new URL(`lua/${name}.lua`, import.meta.url), 'utf8');

const plain = (name: string, numberOfKeys = 1) => ({ numberOfKeys, lua: lua('admit') + lua(name) });
const guarded = (name: string) => ({ numberOfKeys: 2, lua: lua('admit') + lua('guard') + lua(name) });

/** Each file states its arguments and its reply. */
export const SCRIPTS = {
  register: plain('register', 2),
  claim: plain('claim'),
  begin: guarded('begin'),
  stage: guarded('stage'),
  seal: guarded('seal'),
  merge: guarded('merge'),
  read: guarded('read'),
  scan: guarded('scan'),
  size: guarded('size'),
  announce: plain('announce'),
  replicas: plain('replicas'),
};

export interface Replies {
  register: number;
  claim: number;
  begin: 0 | 1;
  stage: number;
  seal: number;
  merge: Buffer | null;
  read: (Buffer | null)[];
  scan: [cursor: Buffer, fields: Buffer[], stamp: Buffer];
  size: number;
  announce: number;
  replicas: Buffer[];
}

export type Argument = string | number | Buffer;

/** The methods that ioredis adds for the scripts, in the form that leaves replies as bytes. */
export type Scripted = { [Name in keyof Replies as `${Name}Buffer`]: (...args: Argument[]) => Promise<unknown> };
