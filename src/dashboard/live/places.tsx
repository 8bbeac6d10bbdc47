import { useEffect, useState } from 'preact/hooks';

export type Place = { page: 'fleet' | 'kinds' } | { page: 'key'; key: string };

const KEY_PREFIX = '#/keys/';

function currentPlace(): Place {
  const { hash } = location;
  if (!hash.startsWith(KEY_PREFIX)) return { page: hash === '#/kinds' ? 'kinds' : 'fleet' };
  // Decoded as a query is, which never throws and reads a space from `+`, as Alertmanager's `urlquery` writes it.
  const query = new URLSearchParams(`key=${hash.slice(KEY_PREFIX.length).replaceAll('&', '%26')}`);
  return { page: 'key', key: query.get('key') ?? '' };
}

export function usePlace(): Place {
  const [place, setPlace] = useState(currentPlace);
  useEffect(() => {
    addEventListener('hashchange', () => {
      setPlace(currentPlace());
      scrollTo(0, 0);
    });
  }, []);
  return place;
}

export const keyText = (key: string): string => (key.trim() === '' ? JSON.stringify(key) : key);

export const KeyLink = ({ name }: { name: string }) => (
  <a class="key" href={KEY_PREFIX + new URLSearchParams({ '': name }).toString().slice(1)} title={name}>
    <bdi>{keyText(name)}</bdi>
  </a>
);
