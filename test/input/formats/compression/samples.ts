/** Literals of very uneven frequency, for codes of every length, among repeats of every length and distance. */
export function repetitiveBytes(random, length) {
  const bytes = Buffer.alloc(length);
  const repeatChance = random.pick([0.001, 0.1, 0.5]);
  const spread = random.pick([1.5, 8, 200]);
  for (let end = 0; end < length; ) {
    if (end > 0 && random.chance(repeatChance)) {
      const distance = 1 + random.below(Math.min(end, random.pick([3, 40, 2000, 70_000])));
      const stop = Math.min(length, end + 3 + random.below(random.pick([3, 3, 40, 400])));
      for (; end < stop; end++) bytes[end] = bytes[end - distance];
    } else {
      bytes[end++] = -Math.log(1 - random.fraction()) * spread;
    }
  }
  return bytes;
}

/** A copy with one to three bytes changed, between `start` and `end`. */
export function mutate(bytes, random, start = 0, end = bytes.length) {
  const mutated = Buffer.from(bytes);
  for (let changes = 1 + random.below(3); changes > 0; changes--) {
    const place = start + random.below(end - start);
    mutated[place] = random.pick([mutated[place] ^ (1 << random.below(8)), random.below(256), 0, 0xff]);
  }
  return mutated;
}
