// The manifests of the kernel's blocks: the present ones, as the compiler laid them out, and the earlier ones.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { fail, inProject, readJson } from './project.mjs';

const FOLDER = 'src/detector/stored/layouts';

/** The fields of each class, and the members of each enum, of a program that has just been compiled. */
export function typesOf(program) {
  const [records, enums] = [new Map(), new Map()];
  for (const instance of program.instancesByName.values()) {
    if (instance.nextMemoryOffset === undefined || !instance.internalName.startsWith('src/')) continue;
    const fields = [...(instance.members?.values() ?? [])]
      .filter((member) => member.isField)
      .map(({ name, instance: { type, memoryOffset } }) => [name, [type.toString(), memoryOffset, type.byteSize]]);
    if (records.has(instance.name)) fail(`the kernel has two classes named ${instance.name}`);
    records.set(instance.name, { bytes: instance.nextMemoryOffset, fields: Object.fromEntries(fields) });
  }
  for (const [name, { members }] of program.elementsByName)
    if (name.startsWith('src/detector/terms/') && members) enums.set(name.split('/').at(-1), [...members.keys()]);
  return { records, enums };
}

/** For each sort of block: the identity of its present layout, and the manifests of all that can be read. */
export function layoutsOf(binary, types) {
  const memory = new WebAssembly.Memory({ initial: 512, maximum: 512, shared: true });
  const { exports: kernel } = new WebAssembly.Instance(new WebAssembly.Module(binary), { env: { memory, abort() {} } });
  const sorts = Object.keys(kernel).flatMap((name) => /^bind(\w+)Block$/.exec(name)?.[1] ?? []);
  return Object.fromEntries(
    sorts.map((sort) => {
      kernel[`bind${sort}Block`](0, 1);
      const manifest = describe(kernel, Buffer.from(memory.buffer), types);
      const identity = createHash('sha256').update(JSON.stringify(manifest)).digest('hex').slice(0, 8);
      return [sort, { identity, manifests: { ...keptManifests(sort), [identity]: manifest } }];
    }),
  );
}

/** Keeps the present manifests for later releases to read, and returns the files that are new. */
export function keepManifests(layouts) {
  return Object.entries(layouts).flatMap(([sort, { identity, manifests }]) => {
    const file = `${FOLDER}/${sort.toLowerCase()}.${identity}.json`;
    if (existsSync(inProject(file))) return [];
    const lines = Object.entries(manifests[identity]).map(([name, table]) => `  "${name}": ${JSON.stringify(table)}`);
    writeFileSync(inProject(file), `{\n${lines.join(',\n')}\n}\n`);
    return [file];
  });
}

export function keptManifests(sort) {
  const files = readdirSync(inProject(FOLDER)).filter((file) => file.startsWith(`${sort.toLowerCase()}.`));
  return Object.fromEntries(files.map((file) => [file.split('.')[1], readJson(`${FOLDER}/${file}`)]));
}

/** A type such as f32, as a record of one field. */
function plainNumber(type) {
  const bytes = Number(type.slice(1)) / 8;
  return { bytes, fields: { value: [type, 0, bytes] } };
}

/** Reads the descriptions that layout.as.ts has left of the block that was just bound. */
function describe(kernel, memory, { records, enums }) {
  const { bytes, fields } = records.get('Description');
  const manifest = {};
  for (let i = 0; i < kernel.described.value; i++) {
    const number = (field) => memory.readUInt32LE(kernel.descriptions.value + i * bytes + fields[field][1]);
    // A string follows its length in bytes.
    const text = (field, at = number(field)) => memory.toString('utf16le', at, at + memory.readUInt32LE(at - 4));
    const [name, type] = [`${text('section')}.${text('name')}`, text('type')];
    const members = (part) => enums.get(part) ?? part;
    const axis = number('axis') ? text('axis').split('+').flatMap(members) : undefined;
    if (name in manifest) fail(`the kernel has two tables named ${name}`);
    if (axis && axis.length !== number('axisLength')) fail(`${name} needs a place for each of: ${axis.join(', ')}`);
    const item = records.get(type) ?? plainNumber(type);
    manifest[name] = { per: enums.get('Per')[number('per')], axis, count: number('count'), ...item };
  }
  return manifest;
}
