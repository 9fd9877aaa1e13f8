// Asks the gateway. One that hangs must be noticed as surely as one that refuses.

export const PATIENCE = 4000;

export class Refused extends Error {
  constructor(status, text) {
    super(text);
    this.status = status;
  }
}

export async function request(path, options = {}, patience = PATIENCE) {
  // Not relative to the page's address, which may hold a password: fetch refuses those.
  const url = new URL(path, location.origin + location.pathname);
  const response = await fetch(url, { cache: "no-store", signal: AbortSignal.timeout(patience), ...options });
  if (!response.ok) throw new Refused(response.status, (await response.text()).slice(0, 500));
  return response;
}

export async function ask(path, parameters = {}, patience = PATIENCE) {
  return (await request(`${path}?${new URLSearchParams(parameters)}`, {}, patience)).json();
}
