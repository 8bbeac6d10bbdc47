// Much of a block is empty bins and slots, so its stored form leaves out each 16 bytes that repeat the last.
// Every eight chunks are one byte, with a bit for each that is there, and then those chunks.

/** Returns the length of what it wrote, which is at most `bytes + bytes / 128 + 17`. */
export function pack(block: usize, bytes: usize, packed: usize): usize {
  let to = packed;
  let last = i32x4.splat(0);
  for (let from = block; from < block + bytes;) {
    const header = to++;
    let present = 0;
    for (let bit = 0; bit < 8 && from < block + bytes; bit++, from += 16) {
      const chunk = v128.load(from);
      const differs = i32(v128.any_true(v128.xor(chunk, last)));
      v128.store(to, (last = chunk));
      to += 16 * differs;
      present |= differs << bit;
    }
    store<u8>(header, present);
  }
  return to - packed;
}

/** Returns how much it read. If that is not the length of what was packed, the block is of no use. */
export function unpack(packed: usize, block: usize, bytes: usize): usize {
  let from = packed;
  let last = i32x4.splat(0);
  for (let to = block; to < block + bytes;) {
    const present: i32 = load<u8>(from++);
    for (let bit = 0; bit < 8 && to < block + bytes; bit++, to += 16) {
      if ((present >> bit) & 1) {
        last = v128.load(from);
        from += 16;
      }
      v128.store(to, last);
    }
  }
  return from - packed;
}

/** The engine's own copy is slow on a shared memory. This copies whole cache lines, which every plot is made of. */
export function copyBlock(from: usize, to: usize, bytes: usize): void {
  for (const end = from + bytes; from < end; from += 64, to += 64) {
    const a = v128.load(from);
    const b = v128.load(from, 16);
    const c = v128.load(from, 32);
    const d = v128.load(from, 48);
    v128.store(to, a);
    v128.store(to, b, 16);
    v128.store(to, c, 32);
    v128.store(to, d, 48);
  }
}
