// `req.hydra.api`: the app's Api, as handlers see it under one base.

import type { Quad } from '@rdfjs/types'
import type { Api } from '../../description/api.js'
import type { ApiLike } from '../../description/description-loader.js'
import type { Model } from '../../model/model.js'
import { PENDING_BASE } from '../../rdf/iri.js'
import { hydra, rdf } from '../../rdf/namespaces.js'
import { rebaseQuads } from '../../rdf/parse/files.js'
import { dataset, inGraph, namedNode, quad } from '../../rdf/terms.js'

/**
 * Returns the Api itself if it has a `term` and its dataset is complete. Otherwise it returns a view
 * that has both, and passes changes on to the Api.
 */
export function apiAt(api: ApiLike, { base, documentation }: Model): Api {
  const isRelative = [...api.dataset].some((q) =>
    [q.subject, q.predicate, q.object].some((term) => term.value.startsWith(PENDING_BASE)),
  )
  const given = isRelative ? dataset(rebaseQuads(api.dataset, PENDING_BASE, base)) : api.dataset
  const added = inGraph(missingDocumentation(given, documentation), api.graph ?? '')
  if (api.term && !isRelative && added.length === 0) return api as Api
  const shown = {
    term: namedNode(documentation),
    dataset: added.length > 0 ? dataset([...given, ...added]) : given,
  }
  return new Proxy(api as Api, {
    get: (target, name): unknown =>
      name === 'term' || name === 'dataset' ? shown[name] : Reflect.get(target, name),
  })
}

/** Returns an ApiDocumentation of all classes if the description has none, as hydra-box adds one. */
function missingDocumentation(given: ApiLike['dataset'], documentation: string): Quad[] {
  const instancesOf = (type: string): Quad[] => [
    ...given.match(null, namedNode(rdf.type), namedNode(type)),
  ]
  if (instancesOf(hydra.ApiDocumentation).some((q) => q.subject.value === documentation)) return []
  return [
    quad(documentation, rdf.type, hydra.ApiDocumentation),
    ...instancesOf(hydra.Class).map((q) => quad(documentation, hydra.supportedClass, q.subject)),
  ]
}
