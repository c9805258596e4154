// hydra-box's resource loaders, which find resources in the place of a store.

import type { Readable } from 'node:stream'
import TermSet from '@rdfjs/term-set'
import type {
  DatasetCore,
  NamedNode,
  Quad,
  Quad_Predicate,
  Store,
  Stream,
  Term,
} from '@rdfjs/types'
import type { Request } from 'express'
import type { Model } from '../../model/model.js'
import { rdf } from '../../rdf/namespaces.js'
import { toStream } from '../../rdf/streams.js'
import { dataset, namedNode } from '../../rdf/terms.js'
import type { Candidate, RouteTarget } from '../../routing/dispatch.js'
import { matchQuads } from '../../stores/rdfjs/workarounds.js'
import { once } from '../../util/once.js'
import type { HydraResource } from './hydra-request.js'
import { callableDataset, withPointer } from './hydra-resource.js'

/** A resource as a loader returns it. Any other property on it reaches the handler too. */
export interface LoadedResource {
  term: NamedNode
  types: Iterable<Term>
  dataset: DatasetCore | (() => DatasetCore | Promise<DatasetCore>)
  /** The part that is known without calling `dataset`. */
  prefetchDataset?: DatasetCore
  quadStream?(): Stream
  /** From `forPropertyOperation`: the link from this resource to the requested IRI. */
  property?: Term
  object?: Term
}

/** A loaded resource with every part that hydra-box requires. */
export interface Resource extends LoadedResource {
  types: Set<NamedNode>
  dataset: () => Promise<DatasetCore>
  prefetchDataset: DatasetCore
  quadStream(): Stream & Readable
}

/** A resource that links to the requested IRI. */
export interface PropertyResource extends Resource {
  property: Quad_Predicate
  object: NamedNode
}

/** Finds the resources whose operations may answer a request, as in hydra-box. */
export interface ResourceLoader {
  /** Returns the resource at the requested IRI, if there is one. */
  forClassOperation(term: NamedNode, req: Request): LoadedResource[] | Promise<LoadedResource[]>
  /** Returns the resources that link to the requested IRI. */
  forPropertyOperation(term: NamedNode, req: Request): LoadedResource[] | Promise<LoadedResource[]>
}

/** A loader that reads named graphs from an RDF/JS Store. Extend it to change a part of that. */
export class StoreResourceLoader implements ResourceLoader {
  store: Store

  constructor({ store }: { store: Store }) {
    this.store = store
  }

  async load(term: NamedNode, _req?: Request): Promise<LoadedResource | null> {
    const quads = dataset(await matchQuads(this.store, null, null, term))
    if (quads.size === 0) return null
    const types = [...quads.match(term, namedNode(rdf.type))].map((q) => q.object)
    return {
      term,
      types: new TermSet(types),
      dataset: callableDataset(() => quads),
      prefetchDataset: quads,
      quadStream: () => toStream(quads),
    }
  }

  async forClassOperation(term: NamedNode, req?: Request): Promise<LoadedResource[]> {
    const resource = await this.load(term, req)
    return resource ? [resource] : []
  }

  async forPropertyOperation(term: NamedNode, req?: Request): Promise<LoadedResource[]> {
    const linking: LoadedResource[] = []
    for (const { subject, predicate, object } of await matchQuads(this.store, null, term)) {
      const resource = subject.termType === 'NamedNode' && (await this.load(subject, req))
      if (resource) linking.push({ ...resource, property: predicate, object })
    }
    return linking
  }
}

/** A target that a loader found, or that middleware has seen. */
export interface ShownTarget extends RouteTarget {
  shown?: HydraResource
  /** Returns the triples as a loader gave them, without what user code did to its copy. */
  readonly load?: () => Promise<Iterable<Quad>>
}

export type RouteMatch = Candidate<ShownTarget>

export function toTarget(model: Model, loaded: LoadedResource): ShownTarget {
  const { term, dataset: content, property } = loaded
  const known = loaded.prefetchDataset ?? (typeof content === 'function' ? [] : content)
  const prefetched = once(() => dataset(known))
  const load = once(async () => (typeof content === 'function' ? content.call(loaded) : known))
  const whole = once(async () => {
    const full = await load()
    return full === known ? prefetched() : dataset(full)
  })
  const types = [...loaded.types]
  const iris = types.map((type) => type.value)
  const shown = shallowCopyOf(loaded) as unknown as HydraResource
  Object.defineProperty(shown, 'dataset', {
    value: callableDataset(prefetched, whole),
    writable: true,
    enumerable: true,
  })
  if (!(loaded.types instanceof Object && 'has' in loaded.types))
    Object.defineProperty(shown, 'types', {
      value: new TermSet(types),
      writable: true,
      enumerable: true,
    })
  if (!loaded.quadStream) shown.quadStream = () => toStream(afterLoading(whole))
  return {
    resource: {
      iri: term.value,
      quads: [...known],
      revision: undefined,
      types: iris,
      effectiveType: model.effectiveType(iris),
    },
    property: property?.value,
    shown: withPointer(shown),
    load,
  }
}

/** Copies an object's own properties. What it inherits runs on the original, which may have private fields. */
function shallowCopyOf<Value extends object>(original: Value): Value {
  const inherited = new Proxy(Object.create(original) as object, {
    get(_, name): unknown {
      const value: unknown = Reflect.get(original, name)
      const isMethod = typeof value === 'function' && !(name in Object.prototype)
      return isMethod ? value.bind(original) : value
    },
  })
  return Object.assign(Object.create(inherited) as Value, original)
}

export async function* afterLoading<Item>(
  load: () => Promise<Iterable<Item>>,
): AsyncIterable<Item> {
  yield* await load()
}
