/** In rows: a label may start late, and a machine needs time to recover. */
const LEAD = 10;
const RECOVERY = 30;

/** The faults after a stream's training rows. One that resumes before the machine has recovered is the same fault. */
export function episodesIn({ labels, train }) {
  const episodes = [];
  for (let row = labels.indexOf(true, train); row >= 0; row = labels.indexOf(true, row + 1)) {
    const last = episodes.at(-1);
    if (last && row < last.end + RECOVERY) last.end = row + 1;
    else episodes.push({ start: row, end: row + 1 });
  }
  return episodes;
}

export const surroundings = ({ start, end }, row) => row >= start - LEAD && row < end + RECOVERY;
