// Checks the URL of a service. No message repeats it, since it may hold a password.

import { OperatorError } from './operator-error.js'

/** Returns the URL, or throws `message` if it is none, or its password has spilled into another part. */
export function parseServiceUrl(
  text: string,
  message: string,
  { scheme = /^https?:$/, path = /^/ } = {},
): URL {
  try {
    const url = new URL(text)
    decodeURIComponent(url.username + url.password)
    const hasSpilled = url.hash.includes('@') || /^[^=]*@/.test(url.search)
    if (scheme.test(url.protocol) && url.host && path.test(url.pathname) && !hasSpilled) return url
  } catch {
    // The error of `new URL` holds the text.
  }
  const hint = text.includes('@') ? ' Percent-encode any "#", "/", "?" or "%" in its password.' : ''
  throw new OperatorError(message + hint)
}
