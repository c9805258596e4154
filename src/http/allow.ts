import { Problem } from '../errors/problem.js'
import { mergePatch } from '../formats/json-ld.js'
import type { Exchange } from './exchange.js'

/** Answers a method that no operation has: 204 for OPTIONS and 405 for the rest, both with Allow. */
export function answerOtherMethod(
  { req, res, method }: Exchange,
  methods: readonly string[],
): void {
  const allowed = new Set(methods.flatMap((one) => (one === 'GET' ? ['GET', 'HEAD'] : one))).add(
    'OPTIONS',
  )
  const headers = {
    Allow: [...allowed].join(', '),
    ...(allowed.has('PATCH') && { 'Accept-Patch': mergePatch.mediaType }),
  }
  if (method !== 'OPTIONS') {
    throw new Problem('method-not-allowed', `This resource has no ${req.method} operation.`, {
      hint: `It allows ${headers.Allow}.`,
      headers,
    })
  }
  res.status(204).set(headers).end()
}
