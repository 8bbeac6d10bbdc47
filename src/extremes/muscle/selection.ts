/**
 * MUSCLE's bias selection. The s commonest faces each get their own probability and the others, which are noise, share
 * one. Returns Akaike's criterion at the best s (equation 4.4), and the count of the last face kept.
 *
 * @param counts How many rows each observed face has, largest first.
 */
export function selectFaces(counts: ArrayLike<number>, logFactorial: Float64Array): { cost: number; minCount: number } {
  const faces = counts.length;
  let k = 0;
  let arrangements = 0;
  for (let i = 0; i < faces; i++) {
    k += counts[i];
    arrangements -= logFactorial[counts[i]];
  }
  arrangements += logFactorial[k];

  const best = { cost: Infinity, minCount: 0 };
  let [keptLikelihood, rest] = [0, k];
  for (let kept = 1; kept <= faces; kept++) {
    const count = counts[kept - 1];
    keptLikelihood += count * Math.log(count / k);
    rest -= count;
    const noiseLikelihood = rest > 0 ? rest * Math.log(rest / k / (faces - kept)) : 0;
    const cost = kept - (arrangements + keptLikelihood + noiseLikelihood);
    if (cost < best.cost) Object.assign(best, { cost, minCount: count });
  }
  // The model takes faces for noise because they are equally common, even when they are all real. Noise leaves some
  // face that is seen only once; where there is none, every face is kept.
  return counts[faces - 1] > 1 ? { cost: best.cost, minCount: counts[faces - 1] } : best;
}
