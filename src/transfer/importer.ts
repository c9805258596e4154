// Validates and stores the resources that an import has read.

import { validationFailed, type Violation } from '../errors/problem.js'
import { hasCollection } from '../model/classes.js'
import type { Model } from '../model/model.js'
import { toResource, type Resource } from '../model/resource.js'
import { restore } from '../operations/service.js'
import { audit } from '../operations/validation/audit.js'
import { findUniqueClaims } from '../operations/validation/uniqueness.js'
import { withoutSubjects } from '../rdf/grouping.js'
import { withoutFragment } from '../rdf/iri.js'
import { rdf } from '../rdf/namespaces.js'
import { objectsOf, termKey } from '../rdf/terms.js'
import type { BaseStore } from '../stores/base-store.js'
import type { Found } from '../stores/bounded-read.js'
import type { Backlink, ResourceStore, StoredResource } from '../stores/contract.js'
import { findMembers } from '../stores/find-members.js'
import { readResources, type ApiInstance } from '../stores/resources.js'
import { StoreWrapper } from '../stores/store-wrapper.js'
import { append, groupBy } from '../util/collections.js'
import type { Spool } from './spool.js'

/** Hears how far an import has come. */
export interface ProgressListener {
  /** A new stage begins, with so many resources. */
  start(label: string, total: number): void
  advance(count: number): void
  note(text: string): void
}

/**
 * Reads what the input holds before what is stored, so that links are checked as they will be after
 * the import.
 */
class StoreAfterImport extends StoreWrapper {
  readonly #backlinks = new Map<string, Map<string, string[]>>()

  constructor(
    store: ResourceStore,
    private readonly spool: Spool,
  ) {
    super(store)
  }

  override async read(iris: readonly string[]): Promise<Found> {
    const found = await this.spool.read(iris)
    return new Map([...found, ...(await this.store.read(iris.filter((iri) => !found.has(iri))))])
  }

  protected override readAtMost(iris: readonly string[]): Promise<Found> {
    return this.read(iris)
  }

  override async linksTo(iri: string, properties: readonly string[]): Promise<readonly Backlink[]> {
    const links = [...(await this.store.linksTo(iri, properties))]
    for (const property of properties)
      for (const subject of (await this.#subjectsBy(property)).get(iri) ?? [])
        links.push({ subject, property })
    return links
  }

  /** Returns the input's links by one property, by their target. Only an inverse path needs them. */
  async #subjectsBy(property: string): Promise<ReadonlyMap<string, string[]>> {
    const known = this.#backlinks.get(property)
    if (known) return known
    const subjects = new Map<string, string[]>()
    for await (const batch of this.spool.resources())
      for (const { iri, quads } of batch)
        for (const { value } of objectsOf(quads, iri, property)) append(subjects, value, iri)
    this.#backlinks.set(property, subjects)
    return subjects
  }
}

/**
 * Returns the instances of listed classes that a graph of another name describes. In a resource of the
 * API, its fragments and the bare types of its links do not count.
 */
function buriedIn(model: Model, stored: StoredResource): string[] {
  const { iri, quads } = stored
  const isServed = toResource(model, stored).effectiveType.classes.length > 0
  const described = new Set(
    quads.flatMap((q) => (q.predicate.value === rdf.type ? [] : q.subject.value)),
  )
  return quads.flatMap(({ subject, predicate, object }) =>
    subject.termType === 'NamedNode' &&
    predicate.value === rdf.type &&
    hasCollection(model, object.value) &&
    subject.value !== iri &&
    (!isServed || (described.has(subject.value) && withoutFragment(subject.value) !== iri))
      ? subject.value
      : [],
  )
}

/**
 * Checks the resources in a spool, and writes those that pass. A stored resource with the same IRI
 * is replaced.
 */
export class Importer {
  imported = 0
  refused = 0

  constructor(
    private readonly spool: Spool,
    private readonly store: BaseStore,
    private readonly progress: ProgressListener,
    private readonly onRefusal: (iri: string, reason: string) => void,
  ) {}

  async validate(model: Model): Promise<void> {
    const api = { model, store: new StoreAfterImport(this.store, this.spool) }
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

  async write(model: Model | undefined): Promise<void> {
    let buried = { count: 0, example: '' }
    this.progress.start('Writing', this.spool.size)
    for await (const batch of this.spool.resources()) {
      const refusals = await restore(this.store, batch)
      for (const [iri, reason] of refusals) this.#refuse(iri, reason)
      await this.#leaveDocuments(
        batch.flatMap(({ iri }) => (iri.includes('#') && !refusals.has(iri) ? iri : [])),
      )
      this.imported += batch.length - refusals.size
      this.progress.advance(batch.length)
      const inner = model ? batch.flatMap((one) => buriedIn(model, one)) : []
      const withOwnGraph = await this.spool.read(inner)
      for (const example of inner.filter((iri) => !withOwnGraph.has(iri)))
        buried = { count: buried.count + 1, example }
    }
    if (buried.count > 0)
      this.progress.note(
        `${buried.count} subjects, such as <${buried.example}>, stand in a graph of another name, so no collection lists them. To serve them, import the triples without their graphs.`,
      )
  }

  /** Removes the fragments that are now resources of their own from the documents that held them. */
  async #leaveDocuments(fragments: readonly string[]): Promise<void> {
    if (fragments.length === 0) return
    const moved = new Set(fragments)
    const documents = await this.store.read([...new Set(fragments.map(withoutFragment))])
    const holders = [...documents.values()].filter(({ quads }) =>
      quads.some(({ subject }) => moved.has(termKey(subject))),
    )
    if (holders.length > 0)
      await restore(
        this.store,
        holders.map((one) => ({ ...one, quads: withoutSubjects(one.quads, moved) })),
      )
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

  /**
   * Returns the keys of the claims whose value is taken by a stored resource that the import does
   * not replace.
   */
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
      const { iris } = await findMembers(api, {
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

  #refuse(iri: string, reason: string): void {
    this.refused++
    this.onRefusal(iri, reason)
  }
}
