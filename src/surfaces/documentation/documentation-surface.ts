// The Hydra ApiDocumentation and the JSON-LD contexts.

import { LRUCache } from 'lru-cache'
import { documentationPathOf, type ApiLike } from '../../description/description-loader.js'
import { jsonLd } from '../../formats/json-ld/codec.js'
import { jsonLdContextAt } from '../../formats/json-ld/context.js'
import { answerOtherMethod } from '../../http/allow.js'
import { toRenderRequest, type HttpContext } from '../../http/http-context.js'
import { represent, type Representation } from '../../http/representation.js'
import { send } from '../../http/respond.js'
import type { Model } from '../../model/model.js'
import { iriSpellings } from '../../model/resource.js'
import { buildDocumentation } from '../../operations/documentation.js'
import { hydra } from '../../rdf/namespaces.js'
import { findRoute } from '../../routing/find-route.js'
import type { Answer, Surface } from '../surface.js'

const RENDERINGS_KEPT = 32
const rendered = new WeakMap<Model, LRUCache<string, Representation>>()

/** Serves the ApiDocumentation and the JSON-LD contexts, and has every response link the former. */
export function documentationSurface(api: ApiLike): Surface {
  return {
    linksAt: (base) => ({
      [hydra.apiDocumentation]: api.term?.value ?? base + documentationPathOf(api).slice(1),
    }),
    mount: ({ model }) => ({
      claim: (http) => isDocumentation(model, http.address.iri) && claim(http),
    }),
  }
}

function isDocumentation(model: Model, iri: string): boolean {
  return (
    jsonLdContextAt(model, iri) !== undefined ||
    iriSpellings(iri, model).includes(model.documentationUrl)
  )
}

/** Leaves a method other than GET to an operation of the stored documentation, as hydra-box does. */
async function claim(http: HttpContext): Promise<Answer | false> {
  const { context, address, method, settings } = http
  if (method !== 'GET' && !jsonLdContextAt(context.model, address.iri)) {
    const mayHaveOperation = settings.hasUserRouting
      ? method !== 'OPTIONS'
      : (await findRoute(context, address.iri, method)).match
    if (mayHaveOperation) return false
  }
  return () => serveDocumentation(http)
}

/** Answers for the documentation and the JSON-LD contexts. */
async function serveDocumentation(http: HttpContext): Promise<void> {
  const { mounted, address, method, req, res, settings, context } = http
  const { model } = mounted
  if (method !== 'GET') return answerOtherMethod(http, ['GET'])
  const jsonLdContext = jsonLdContextAt(model, address.iri)
  if (jsonLdContext)
    return send(
      http,
      represent(jsonLd.mediaType, JSON.stringify({ '@context': jsonLdContext.json })),
    )

  const offer = settings.formats.triples
  const { mediaType, write, headers } = offer.choose(req.headers.accept, address.format)
  const request = toRenderRequest(http, offer, context.agent)
  const languages = isTranslated(model) ? request.languages() : []
  const key = [mediaType, ...languages].join()
  const known =
    rendered.get(model) ?? new LRUCache<string, Representation>({ max: RENDERINGS_KEPT })
  const representation =
    known.get(key) ??
    represent(
      mediaType,
      await write({ node: buildDocumentation(model, languages), model }, request),
    )
  // Cache the text, since some clients fetch it after every request. An HTML page is not cached,
  // since it shows who is signed in.
  if (headers) res.set(headers)
  else rendered.set(model, known.set(key, representation))
  send(http, representation)
}

function isTranslated(model: Model): boolean {
  const parts = [...model.classes.values()].flatMap((one) => [
    one,
    ...one.operations,
    ...one.shape.fields,
  ])
  return [model, ...parts].some(({ translations }) => translations)
}
