import { useState } from 'preact/hooks';
import { Title } from '../parts/frame.js';
import { refresh, token } from './api.js';

export function SignIn({ refusal }: { refusal: string }) {
  const [text, setText] = useState('');
  const submit = (event: Event) => {
    event.preventDefault();
    token.set(text.trim());
    refresh();
  };
  return (
    <form class="card sign-in" onSubmit={submit}>
      <Title text="Sign in" />
      <label for="token">Token</label>
      <input
        id="token"
        type="password"
        required
        pattern=" *[!-~]+ *"
        autocomplete="current-password"
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <p class="muted" role="status">
        {token.get() === null ? 'Use http.token, or http.readToken to look without changing anything.' : refusal}
      </p>
      <button class="primary">Sign in</button>
    </form>
  );
}

export function SignOut() {
  const leave = () => {
    token.set(null);
    refresh();
  };
  if (token.get() === null) return null;
  return (
    <button class="quiet" onClick={leave}>
      Sign out
    </button>
  );
}
