// Builds `req.hydra.resource`.

import TermSet from '@rdfjs/term-set'
import type { DatasetCore, NamedNode } from '@rdfjs/types'
import clownface from 'clownface'
import { toStream } from '../../rdf/streams.js'
import { namedNode } from '../../rdf/terms.js'
import type { RouteTarget } from '../../routing/dispatch.js'
import type { HydraResource } from './hydra-request.js'
import { copyOf } from './lazy-dataset.js'

/**
 * Returns a dataset that can also be called. hydra-box documents a dataset here but supplies a
 * function, so programs use both.
 */
export function callableDataset(
  now: () => DatasetCore,
  later: () => Promise<DatasetCore> = () => Promise.resolve(now()),
): HydraResource['dataset'] {
  return new Proxy(() => later(), {
    get(call, name): unknown {
      if (name === 'call' || name === 'apply' || name === 'bind') return Reflect.get(call, name)
      const value: unknown = Reflect.get(now(), name)
      return typeof value === 'function' && name !== 'constructor' ? value.bind(now()) : value
    },
    has: (_call, name) => name in now(),
  }) as HydraResource['dataset']
}

export function withPointer(resource: Omit<HydraResource, 'clownface'>): HydraResource {
  return Object.assign(resource, {
    // It goes by `this`, since middleware may have copied the resource and replaced its dataset.
    async clownface(this: Partial<HydraResource> | undefined) {
      const own = this?.dataset ? (this as HydraResource) : resource
      return clownface({ term: own.term, dataset: await own.dataset() })
    },
  })
}

export function toHydraResource(
  { resource, property }: RouteTarget,
  requested: NamedNode,
): HydraResource {
  const own = copyOf(() => resource.quads)
  const shown = withPointer({
    term: namedNode(resource.iri),
    types: new TermSet(resource.types.map(namedNode)),
    dataset: callableDataset(() => own),
    prefetchDataset: own,
    quadStream: () => toStream([...own]),
  })
  return property === undefined
    ? shown
    : Object.assign(shown, { property: namedNode(property), object: requested })
}
