// `/api/resource?iri=…`: the address of a stored resource whose IRI cannot be requested.

import { notFound, Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { parsePairs } from '../../formats/form.js'
import { fitUrl } from '../../http/header-budget.js'
import type { HttpContext } from '../../http/http-context.js'
import {
  isRequestable,
  lookupUrlOf,
  resolveReference,
  withFormat,
  withParameters,
} from '../../model/addresses.js'
import { pairsWithout, RESERVED } from '../../model/reserved-parameters.js'
import { escapeIri, hasScheme, toUri } from '../../rdf/iri.js'
import { chooseCandidate } from '../../routing/dispatch.js'
import { applicableCandidates } from '../../routing/find-route.js'
import { findResource } from '../../routing/implied.js'
import type { Surface } from '../surface.js'
import { claimDocument } from './documents.js'

/** Routes a request to the resource that its query names. The later surfaces then serve it. */
export const lookupSurface: Surface = {
  mount({ model }) {
    const url = lookupUrlOf(model)
    return { claim: (http) => http.address.iri === url && (() => route(http)) }
  },
}

async function route(http: HttpContext): Promise<unknown> {
  const { context, address: requested, method, settings, res } = http
  if (settings.hasUserRouting)
    throw new Problem(
      'not-implemented',
      'This API finds its resources by a loader or middleware, so each is served only at its own IRI.',
    )
  const iri = namedIri(http)
  const query = pairsWithout(requested.query, RESERVED.iri).join('&')
  // The app may guard paths, so a resource that has a path of its own is served only there.
  if (isRequestable(context.model, iri) && !(await hasTwin(context, iri))) {
    const url = withFormat(withParameters(iri, query), requested.format)
    return void res.status(307).set('Location', fitUrl(res, url)).end()
  }
  http.address = { ...requested, iri, query, requested }
  const resource = await findResource(context, iri)
  const targets = resource ? [{ resource }] : []
  if (applicableCandidates(context, targets).length === 0) {
    const answer = await claimDocument(http, resource)
    if (!answer) throw notFound(iri)
    return answer()
  }
  http.route = { targets, match: chooseCandidate(applicableCandidates(context, targets, method)) }
  return false
}

/** Whether a resource's URL leads to another, which is stored with the same IRI in percent-encoded form. */
async function hasTwin({ store }: HttpContext['context'], iri: string): Promise<boolean> {
  return toUri(iri) !== iri && (await store.read([iri, toUri(iri)])).size === 2
}

function namedIri({ address, context }: HttpContext): string {
  const given = parsePairs(address.query, 'bad-parameter').filter(
    ([name]) => name === RESERVED.iri.name,
  )
  const iri = given[0]?.[1] ?? ''
  if (given.length === 1 && (hasScheme(iri) || iri.startsWith('/')))
    return escapeIri(resolveReference(context.model, iri))
  throw new Problem('bad-parameter', `Give one IRI in the parameter ${quote(RESERVED.iri.name)}.`, {
    hint: 'Percent-encode it, as in ?iri=https%3A%2F%2Fexample.org%2Fcolours%23red.',
  })
}
