import { mostSpecific } from '../description/profiles.js'
import { Problem } from '../errors/problem.js'
import { mergePatch } from '../formats/json-ld.js'
import { groupBy } from '../rdf/graph.js'
import { callOf } from '../resources/offered.js'
import { mayCall } from '../resources/permissions.js'
import type { Candidate } from '../routing/dispatch.js'
import type { Exchange } from './exchange.js'

/** The methods that this agent may call. */
export async function allowedMethods(
  { scope }: Exchange,
  candidates: readonly Candidate[],
): Promise<string[]> {
  const methods: string[] = []
  for (const [method, rivals] of groupBy(candidates, ({ operation }) => operation.method)) {
    const own = rivals.filter(({ target }) => target.property === undefined)
    const winners = mostSpecific((own.length > 0 ? own : rivals).map(({ operation }) => operation))
    const verdicts = rivals
      .filter(({ operation }) => winners.includes(operation))
      .map((one) => mayCall(scope, callOf(one)))
    if ((await Promise.all(verdicts)).includes(true)) methods.push(method)
  }
  return methods
}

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
