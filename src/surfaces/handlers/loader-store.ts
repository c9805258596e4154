// Lets validation read a body's links through the app's loader.

import type { Request } from 'express'
import { rdf } from '../../rdf/namespaces.js'
import { namedNode, quad } from '../../rdf/terms.js'
import type { Found } from '../../stores/bounded-read.js'
import type { ResourceStore } from '../../stores/contract.js'
import { StoreWrapper } from '../../stores/store-wrapper.js'
import type { ResourceLoader } from './loader.js'

/** A store that asks a loader for the resources that it lacks. */
export class LoaderStore extends StoreWrapper {
  constructor(
    store: ResourceStore,
    private readonly loader: ResourceLoader,
    private readonly req: Request,
  ) {
    super(store)
  }

  override async read(iris: readonly string[]): Promise<Found> {
    const found = new Map(await super.read(iris))
    for (const iri of iris.filter((one) => !found.has(one))) {
      const [loaded] = await this.loader.forClassOperation(namedNode(iri), this.req)
      if (!loaded) continue
      const { dataset, types } = loaded
      const content = typeof dataset === 'function' ? await dataset.call(loaded) : dataset
      const typed = Array.from(types, (type) => quad(iri, rdf.type, type))
      found.set(iri, { iri, quads: [...typed, ...content], revision: '' })
    }
    return found
  }

  protected override readAtMost(iris: readonly string[]): Promise<Found> {
    return this.read(iris)
  }
}
