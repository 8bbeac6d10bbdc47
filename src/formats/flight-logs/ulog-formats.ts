/** The definitions at the start of a ULog, which say where each number is in a message. */
import { quote } from '../../base/errors.js';
import { BadDataError } from '../event.js';
import { checkedName } from '../layout.js';
import type { InputLimits } from '../settings.js';
import { type Scalar, SCALARS } from './scalars.js';

interface Field {
  name: string;
  type: string;
  /** Undefined unless it is an array. */
  length: number | undefined;
}

/** A number in a message, named like `esc.0.rpm`. */
export interface Leaf extends Scalar {
  path: string;
  offset: number;
}

const FIELD = /^\s*(\w+)(?:\[([1-9]\d*)\])? (\S+)\s*$/;
const LARGEST_MESSAGE = 2 ** 16;
const DEEPEST = 16;

const scalarOf = (type: string): Scalar | undefined =>
  Object.hasOwn(SCALARS, type) ? SCALARS[type as keyof typeof SCALARS] : undefined;
const isPadding = ({ name }: Field): boolean => name.startsWith('_');
const damaged = (type: string, problem: string) =>
  new BadDataError('malformed', `the ULog is damaged: its type ${quote(type)} ${problem}`);

export class ULogFormats {
  private readonly definitions = new Map<string, Field[]>();
  private readonly sizes = new Map([['char', 1]]);

  constructor(private readonly limits: InputLimits) {}

  /** Takes a definition such as `baro:uint64_t timestamp;float[2] pressure;`. False if it is not one. */
  define(text: string): boolean {
    const [name, list = ''] = text.split(':');
    const fields = list.split(';').flatMap((field) => (field.trim() ? [FIELD.exec(field)] : []));
    if (this.definitions.has(name) || scalarOf(name) || this.sizes.has(name)) return false;
    if (fields.length === 0 || !fields.every((field) => field !== null)) return false;
    this.definitions.set(
      name,
      fields.map(([, type, length, name]) => ({ name, type, length: length ? Number(length) : undefined })),
    );
    return true;
  }

  /** The fewest bytes of a message of this type: padding at its end is not logged. */
  leastSize(type: string): number {
    const size = this.sizeOf(type);
    const last = this.definitions.get(type)?.at(-1);
    return last && isPadding(last) ? size - this.sizeOf(last.type) * (last.length ?? 1) : size;
  }

  /** Text and padding have no leaves. */
  *leavesOf(type: string, path: string, offset = 0): Generator<Leaf> {
    const scalar = scalarOf(type);
    if (scalar) yield { ...scalar, path: checkedName(path, this.limits), offset };
    for (const field of this.definitions.get(type) ?? []) {
      const [size, name] = [this.sizeOf(field.type), `${path}.${field.name}`];
      for (let i = 0; i < (field.length ?? 1); i++, offset += size) {
        if (!isPadding(field)) yield* this.leavesOf(field.type, field.length ? `${name}.${i}` : name, offset);
      }
    }
  }

  private sizeOf(type: string, depth = 0): number {
    const known = scalarOf(type)?.size ?? this.sizes.get(type);
    if (known !== undefined) return known;
    const fields = this.definitions.get(type);
    if (!fields) throw damaged(type, 'is not defined');
    if (depth > DEEPEST) throw damaged(type, 'contains itself');
    const size = fields.reduce((sum, field) => sum + this.sizeOf(field.type, depth + 1) * (field.length ?? 1), 0);
    if (size > LARGEST_MESSAGE) throw damaged(type, 'is larger than any message');
    this.sizes.set(type, size);
    return size;
  }
}
