import type { Progress } from '../cli/progress.js'
import { contention, validationFailed, Problem, type Violation } from '../errors/problem.js'
import type { Model } from '../model/model.js'
import { toResource, type Resource } from '../model/resource.js'
import { audit } from '../operations/validation/audit.js'
import { findUniqueClaims } from '../operations/validation/uniqueness.js'
import type { BaseStore } from '../stores/base-store.js'
import type { ResourceStore, StoredResource } from '../stores/contract.js'
import { readResources, type ApiInstance } from '../stores/resources.js'
import { groupBy } from '../util/collections.js'
import type { Spool } from './spool.js'

/** Checks what a spool holds, and writes to a store what passes. A resource that is there is replaced. */
export class Importer {
  imported = 0
  refused = 0

  constructor(
    private readonly spool: Spool,
    private readonly store: BaseStore,
    private readonly progress: Progress,
    private readonly onRefusal: (iri: string, reason: string) => void,
  ) {}

  async validate(model: Model): Promise<void> {
    const api = { model, store: this.#asAfterImport() }
    const hasData = await this.#hasData(model.base)
    // A refusal may leave another resource with a link to nothing, so those are checked again.
    for (let gone: Set<string> | undefined; gone?.size !== 0;) {
      const earlier = gone
      gone = new Set()
      this.progress.start('Checking', this.spool.size)
      for await (const batch of this.spool.resources()) {
        const due = batch.filter(
          ({ quads }) => !earlier || quads.some(({ object }) => earlier.has(object.value)),
        )
        const resources = due.map((stored) => toResource(model, stored))
        const faults = await audit(api, resources)
        if (!earlier) await this.#checkUnique(model, resources, faults, hasData)
        for (const [iri, violations] of faults) {
          await this.spool.drop(iri)
          this.#refuse(iri, validationFailed(violations).message.replaceAll('\n', ' '))
          gone.add(iri)
        }
        this.progress.advance(batch.length)
      }
    }
  }

  async write(): Promise<void> {
    this.progress.start('Writing', this.spool.size)
    for await (const batch of this.spool.resources()) {
      await this.#commit(batch)
      this.progress.advance(batch.length)
    }
  }

  /** Halves a batch that the store refuses, to find the resource at fault. */
  async #commit(batch: readonly StoredResource[]): Promise<void> {
    try {
      if ((await this.store.commit(batch)) === 'conflict') throw contention()
      this.imported += batch.length
    } catch (error) {
      if (!(error instanceof Problem) || !['unstorable-value', 'contention'].includes(error.code))
        throw error
      if (batch.length === 1) return this.#refuse(batch[0]?.iri ?? '', error.message)
      await this.#commit(batch.slice(0, batch.length >> 1))
      await this.#commit(batch.slice(batch.length >> 1))
    }
  }

  async #checkUnique(
    model: Model,
    resources: readonly Resource[],
    faults: Map<string, Violation[]>,
    hasData: boolean,
  ): Promise<void> {
    const claims = resources
      .filter(({ iri }) => !faults.has(iri))
      .flatMap((resource) =>
        findUniqueClaims(model, resource).map((claim) => ({ ...claim, iri: resource.iri })),
      )
    const holders = await this.spool.claim(claims)
    const taken = hasData
      ? await this.#takenInStore({ model, store: this.store }, claims)
      : undefined
    claims.forEach(({ iri, key, violation }, at) => {
      if (holders[at] !== iri || taken?.has(key)) faults.set(iri, [violation])
    })
  }

  /** The keys of the claims that belong to stored resources which the import leaves as they are. */
  async #takenInStore(
    api: ApiInstance,
    claims: ReturnType<typeof findUniqueClaims>,
  ): Promise<Set<string>> {
    const taken = new Set<string>()
    for (const same of groupBy(claims, ({ guard }) =>
      JSON.stringify([guard.types, guard.path]),
    ).values()) {
      const { types = [], path = [] } = same[0]?.guard ?? {}
      const where = [{ is: 'equal', path, values: same.map(({ guard }) => guard.value) }] as const
      const { iris } = await api.store.members({
        types,
        where,
        order: [],
        offset: 0,
        limit: Infinity,
      })
      const replaced = await this.spool.read(iris)
      const holders = await readResources(
        api,
        iris.filter((iri) => !replaced.has(iri)),
      )
      for (const holder of holders.values())
        for (const { key } of findUniqueClaims(api.model, holder)) taken.add(key)
    }
    return taken
  }

  async #hasData(base: string): Promise<boolean> {
    for await (const names of this.store.names(base)) if (names.length > 0) return true
    return false
  }

  /** For links: what the input holds, and else what is stored. */
  #asAfterImport(): ResourceStore {
    const { spool, store } = this
    return {
      async read(iris) {
        const found = await spool.read(iris)
        return new Map([...found, ...(await store.read(iris.filter((iri) => !found.has(iri))))])
      },
      linksTo: (iri, properties) => store.linksTo(iri, properties),
      members: (query) => store.members(query),
      commit: (changes, guards) => store.commit(changes, guards),
    }
  }

  #refuse(iri: string, reason: string): void {
    this.refused++
    this.onRefusal(iri, reason)
  }
}
