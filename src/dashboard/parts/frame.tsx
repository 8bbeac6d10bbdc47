import { type ComponentChildren, createContext } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { remembered } from '../storage.js';

type Theme = 'light' | 'dark';

const chosenTheme = remembered('localStorage', 'theme');
const darkSystem = matchMedia('(prefers-color-scheme: dark)');
const currentTheme = () => (chosenTheme.get() as Theme | null) ?? (darkSystem.matches ? 'dark' : 'light');

/** For what is painted on a canvas, and so does not follow the style sheet by itself. */
export const ThemeContext = createContext<Theme>('light');

function useTheme(): [Theme, (theme: Theme) => void] {
  const [theme, setTheme] = useState(currentTheme);
  useEffect(() => darkSystem.addEventListener('change', () => setTheme(currentTheme())), []);
  document.documentElement.dataset.theme = theme;
  const choose = (next: Theme) => {
    chosenTheme.set(next);
    setTheme(next);
  };
  return [theme, choose];
}

/** The top bar and the page under it. */
export function Frame({ bar, children }: { bar: ComponentChildren; children: ComponentChildren }) {
  const [theme, choose] = useTheme();
  const other = theme === 'dark' ? 'light' : 'dark';
  return (
    <ThemeContext.Provider value={theme}>
      <header class="bar">
        <span class="brand">
          <svg viewBox="0 0 24 24" aria-hidden="true">
            <rect width="24" height="24" rx="6" />
            <path d="M4 15h4l3-9 3 12 2-3h4" />
          </svg>
          tailwatch
        </span>
        {bar}
        <button class="quiet theme" aria-label={`Use the ${other} theme`} onClick={() => choose(other)}>
          <svg viewBox="0 0 16 16" aria-hidden="true">
            <circle cx="8" cy="8" r="6.5" fill="none" />
            <path d="M8 1.5a6.5 6.5 0 0 1 0 13z" />
          </svg>
        </button>
      </header>
      <main>{children}</main>
    </ThemeContext.Provider>
  );
}

/** A page's heading. It takes the focus, so that a keyboard or a screen reader starts there. */
export function Title({ text }: { text: string }) {
  useEffect(() => {
    document.title = `${text} · tailwatch`;
    document.querySelector('h1')?.focus({ preventScroll: true });
  }, [text]);
  return (
    <h1 tabIndex={-1}>
      <bdi>{text}</bdi>
    </h1>
  );
}
