// Answers OPTIONS and 405.

import { mayCall } from '../access/permissions.js'
import { mostSpecific } from '../description/effective-types.js'
import { Problem } from '../errors/problem.js'
import { mergePatch } from '../formats/json-ld/codec.js'
import { callOf } from '../operations/offered.js'
import type { Candidate } from '../routing/dispatch.js'
import { groupBy } from '../util/collections.js'
import type { HttpContext } from './http-context.js'

/** Returns the methods that the agent may call. */
export async function allowedMethods(
  { context }: HttpContext,
  candidates: readonly Candidate[],
): Promise<string[]> {
  const methods: string[] = []
  for (const [method, rivals] of groupBy(candidates, ({ operation }) => operation.method)) {
    const own = rivals.filter(({ target }) => target.property === undefined)
    const chosen = mostSpecific((own.length > 0 ? own : rivals).map(({ operation }) => operation))
    const verdicts = rivals
      .filter(({ operation }) => chosen.includes(operation))
      .map((one) => mayCall(context, callOf(one)))
    if ((await Promise.all(verdicts)).includes(true)) methods.push(method)
  }
  return methods
}

/**
 * Answers a method that no operation has: 204 for OPTIONS and 405 for the rest, both with Allow.
 */
export function answerOtherMethod(
  { req, res, method }: HttpContext,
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
